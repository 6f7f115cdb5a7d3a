"""The files that describe the sea beyond the open edges: boundary data and tides."""
