"""The mixing of tracers."""
