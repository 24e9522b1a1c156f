"""Makes the numbers that ship in stcore/measure/delineation_weights.npz. Not installed."""
