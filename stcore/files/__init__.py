"""Whole-file writes, locks, permissions and the user's folders."""
