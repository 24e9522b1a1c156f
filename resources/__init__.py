"""Icons, themes and the demo's scenario."""
