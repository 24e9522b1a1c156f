"""The main window, its menus, and the flows that open, export and ask."""
