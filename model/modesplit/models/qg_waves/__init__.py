"""Quasi-geostrophic eddies and near-inertial waves (YBJ+), pseudo-spectral in x and y."""
