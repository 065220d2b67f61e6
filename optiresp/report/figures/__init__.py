"""A report's figures, a file for each subject."""
