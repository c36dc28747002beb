"""Text to a query, and results to sentences."""
