"""From the members' files to the comparison, its table and its figure."""
