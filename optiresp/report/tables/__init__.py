"""A report's tables, a file for each subject."""
