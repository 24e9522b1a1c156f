"""The theme, and small controls that panes and dialogs share."""
