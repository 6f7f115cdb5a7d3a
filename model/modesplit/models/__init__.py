"""The equation sets. Each describes a run with a Problem, and carries it out with a Model."""
