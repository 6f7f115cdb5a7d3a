"""Linear waves and adjustments, whose exact solutions are known."""
