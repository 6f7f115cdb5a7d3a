"""Where a data file's points lie, and how they are brought onto the grid."""
