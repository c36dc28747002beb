"""Who searches what, and for how long. One policy serves runs and questions alike: start with `policy.py`."""
