"""A study: its file, its plan, the runner and the record."""
