"""The general exact search, on the model's linear form: LP prices, and a depth-first search under them."""
