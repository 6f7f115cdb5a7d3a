"""The built-in time steppers."""
