"""Python imports this at the start of each process that the tests launch: `conftest.py` puts it on their path."""

import gc

# By default Python looks for garbage after every 700 new objects, which slows imports and brute force.
gc.set_threshold(20_000)
