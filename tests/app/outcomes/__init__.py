"""The parts of `test_one_outcome.py`: random cases, the truth by brute force, and readers of what the server shows.

The truth and each reader give *facts*: a dict with such keys as "figure", "loads" and "moves". A reader gives only
those that its page or sheet shows, in the same form as the truth.
"""
