"""Two sweeps side by side, as lines of text for a terminal."""
