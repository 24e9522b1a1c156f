"""The Isoline workstation."""
