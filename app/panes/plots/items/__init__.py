"""Our own marks, one graphics item for each kind."""
