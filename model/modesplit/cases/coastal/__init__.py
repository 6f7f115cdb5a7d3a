"""Coastal set-ups: open edges, tides, rivers and turbulence."""
