"""Viscosity and drag, which remove momentum or spread it."""
