"""The sections of a regional run: its open boundaries and its tides."""
