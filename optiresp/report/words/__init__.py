"""A report's prose: the finding, and the methods paragraph."""
