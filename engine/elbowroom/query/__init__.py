"""Settings, ranking, the four heaps, the query language and results."""
