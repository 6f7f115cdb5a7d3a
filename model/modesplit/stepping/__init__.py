"""The clock, the scheduler, time levels in memory and stiff treatments. Knows no physics."""
