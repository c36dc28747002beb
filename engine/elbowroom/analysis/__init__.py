"""Questions that take several queries: conflicts, alternatives and sensitivity."""
