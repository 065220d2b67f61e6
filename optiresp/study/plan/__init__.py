"""Step 2: from a checked study to its methods, their features and their splits."""
