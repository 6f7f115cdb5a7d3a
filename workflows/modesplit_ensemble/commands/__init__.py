"""What each command of `modesplit` does."""
