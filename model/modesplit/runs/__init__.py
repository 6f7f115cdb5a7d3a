"""Planning, naming, carrying out and comparing one run."""
