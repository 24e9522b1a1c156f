"""The state of a review. No widgets."""
