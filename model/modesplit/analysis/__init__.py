"""Stability and dispersion, found by probing the step that a run takes."""
