"""Orthogonal curvilinear grids, and the files that hold them."""
