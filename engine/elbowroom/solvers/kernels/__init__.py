"""What compiled code shares: numba's options, its cache, and a heap."""
