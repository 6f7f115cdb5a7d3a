"""Rotation, waves and advection, which move energy about without removing it."""
