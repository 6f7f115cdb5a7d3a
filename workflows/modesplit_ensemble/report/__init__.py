"""report.html: an ensemble's answer, figures, fields and table, in one file."""
