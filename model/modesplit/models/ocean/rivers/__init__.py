"""Rivers: the cells that they enter, their values in time, and what they add."""
