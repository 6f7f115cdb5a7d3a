"""The statistics that only the ocean has."""
