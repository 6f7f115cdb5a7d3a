"""The equation sets. Each describes a run with a Problem, and carries it out with a Model."""

# Importing the settings loads every process, so it must not happen halfway through one of them.
import modesplit.settings  # noqa: F401
