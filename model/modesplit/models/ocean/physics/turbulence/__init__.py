"""Closures that find the vertical viscosity and diffusivity from the flow itself."""
