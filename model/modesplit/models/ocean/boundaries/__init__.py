"""The open edges: the sea outside them, and the conditions that join it to the sea inside."""
