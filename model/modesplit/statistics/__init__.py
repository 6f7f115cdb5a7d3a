"""Statistics of a run, gathered over a window while it goes on."""
