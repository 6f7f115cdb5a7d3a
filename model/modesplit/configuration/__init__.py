"""From an experiment to the settings of one run, and which of them matter."""
