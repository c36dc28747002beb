"""Elbowroom's service. Its command line and routes are public; its Python modules are internal."""
