"""Sets that need no path. The generated ones are in `synthetic`."""
