"""The clock, the steppers and the time filters. Knows no physics."""
