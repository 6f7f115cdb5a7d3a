"""The moves of the one-layer ocean, as formulas that can be differentiated."""
