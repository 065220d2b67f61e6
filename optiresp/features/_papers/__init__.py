"""The feature sets of the five papers."""
