"""Taking a run of any equation set from event to event. Knows no physics."""
