"""The steppers and the time filters. They know no physics, and import nothing else of modesplit."""
