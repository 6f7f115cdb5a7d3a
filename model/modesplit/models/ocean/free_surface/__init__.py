"""Stepping the surface and the depth-mean flow."""
