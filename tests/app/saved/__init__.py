"""A database of each released schema, beside the replies that it gave. `python -m tests.app.saved` saves today's."""
