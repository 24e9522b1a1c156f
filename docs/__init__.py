"""The manual, installed as `isoline.manual` so that the window can show it."""
