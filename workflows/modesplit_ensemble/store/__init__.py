"""An ensemble's results folder: its files, their checksums, its lock and its stop flag."""
