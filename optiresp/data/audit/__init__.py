"""What every set goes through before use: unusable items go, and related ones are tied."""
