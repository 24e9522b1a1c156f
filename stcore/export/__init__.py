"""Results as CSV, JSON and WFDB annotations."""
