"""Jager, Mark and Moody (1991)."""
