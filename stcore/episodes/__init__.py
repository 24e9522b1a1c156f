"""From the ST deviation to episodes and what they add up to."""
