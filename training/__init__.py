"""Scripts that fit the numbers which ship with the default method. Not installed."""
