"""The momentum, continuity and tracer equations, and the sweeps that step them."""
