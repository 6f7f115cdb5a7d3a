"""Adaptive implicit vertical advection (Shchepetkin 2015)."""
