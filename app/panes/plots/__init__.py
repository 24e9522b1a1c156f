"""The panes that plot."""
