"""The momentum and tracer equations, and the sweeps that step them."""
