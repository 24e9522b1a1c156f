"""Recordings: one reader a format, behind one interface."""
