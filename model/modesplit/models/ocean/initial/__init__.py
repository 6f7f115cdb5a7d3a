"""The basin and the starting state, from a case or from files."""
