"""Questions, answered by searching all possible plans."""
