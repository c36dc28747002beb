"""Questions as sentences whose names and amounts can be changed in place."""
