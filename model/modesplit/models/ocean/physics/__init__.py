"""Seawater, mixing, friction and forcing."""
