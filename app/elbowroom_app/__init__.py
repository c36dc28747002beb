"""Elbowroom's service. Its command line, routes and `asking` are public; its other Python modules are internal."""
