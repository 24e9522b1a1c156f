"""Scores against annotated databases."""
