"""Synthetic Holters with known truth."""
