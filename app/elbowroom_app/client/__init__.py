"""Talks to a server as its owner. Only a server writes to its database, so a notebook and an assistant go through it.

`connection.py` is the conversation, and `local.py` finds the server of this computer or starts one.
"""
