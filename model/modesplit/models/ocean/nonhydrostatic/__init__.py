"""The vertical momentum equation, and the pressure that keeps the flow free of divergence."""
