"""Smrdel (2011) for the ST level; Smrdel and Jager for the reference, the shifts and the deflections."""
