"""What is measured of an ocean run: budgets, energy, mixing, cost and memory."""
