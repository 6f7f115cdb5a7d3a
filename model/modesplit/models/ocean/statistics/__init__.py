"""The statistics that only the ocean has, which are read from its running model."""
