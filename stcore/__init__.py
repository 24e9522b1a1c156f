"""The ST analysis engine of Isoline. It imports no Qt."""
