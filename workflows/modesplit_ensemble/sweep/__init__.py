"""From an experiment file to the distinct runs and studies that it needs."""
