"""Strong-constraint 4D-Var."""
