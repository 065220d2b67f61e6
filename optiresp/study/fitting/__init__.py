"""Step 4, inside a worker: fit one candidate, and score it."""
