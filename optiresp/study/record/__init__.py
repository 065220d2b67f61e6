"""Step 5: what a result folder stores, and reading it back."""
