"""The basin, its layers, and the operators of the A and C grids."""
