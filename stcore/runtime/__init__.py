"""Jobs, compiled kernels and their cache, and the reuse of results."""
