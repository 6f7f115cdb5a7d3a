"""Reading the text of an experiment, and telling its problems in the terms of that text."""
