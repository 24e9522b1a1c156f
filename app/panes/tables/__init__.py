"""The panes that list."""
