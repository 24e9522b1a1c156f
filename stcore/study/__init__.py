"""A recording under review, and the file that keeps it."""
