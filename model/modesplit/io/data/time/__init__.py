"""When a data file's records hold: clocks, calendars and series of files."""
