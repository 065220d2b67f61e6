"""Step 1: from a YAML file and the command line's changes to a checked study."""
