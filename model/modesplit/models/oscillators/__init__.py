"""Small systems of ordinary differential equations, on which a time scheme acts alone."""
