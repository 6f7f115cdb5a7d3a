"""The machine: its memory, files, caches and locks. Knows nothing of the model."""
