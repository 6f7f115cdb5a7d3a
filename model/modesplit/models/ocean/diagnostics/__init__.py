"""What is measured of an ocean run: budgets, energy, cost and memory."""
