"""The look at the signal itself: what in it is not the heart, or not as the header says."""
