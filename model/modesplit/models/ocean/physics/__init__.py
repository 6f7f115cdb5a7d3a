"""Density, mixing, friction and forcing."""
