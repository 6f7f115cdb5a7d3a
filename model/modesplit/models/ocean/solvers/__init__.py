"""The elliptic solvers of the free surface, the rigid lid and the non-hydrostatic pressure."""
