"""Every action of the window, one file for each menu: its keys, its handler and what it requires."""
