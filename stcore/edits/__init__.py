"""A reader's corrections, and how each is laid over the automatic result."""
