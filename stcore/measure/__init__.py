"""From beats to average beats, their points, the ST level and its trends."""
