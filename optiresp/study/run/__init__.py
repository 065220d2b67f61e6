"""Step 3: turn each run into calls, and keep the workers busy with them."""
