"""The tangent-linear model of a run, and its exact discrete adjoint."""
