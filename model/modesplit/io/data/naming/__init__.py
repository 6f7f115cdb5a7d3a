"""What a data file's variables are called, in which units, and with which sign."""
