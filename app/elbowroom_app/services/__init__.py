"""All that a route or a command may call."""
