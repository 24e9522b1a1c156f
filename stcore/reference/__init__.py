"""The level that the ST segment would have without episodes."""
