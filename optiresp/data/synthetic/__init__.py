"""Generated sets, so that every shipped study runs offline. No real person was recorded."""
