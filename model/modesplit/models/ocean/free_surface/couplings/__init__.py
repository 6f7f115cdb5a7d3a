"""Where in a step the sub-cycle runs, and what it spans."""
