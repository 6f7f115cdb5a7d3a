"""Advection and diffusion of one tracer by a uniform flow, in two dimensions."""
