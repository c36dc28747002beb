"""Elbowroom's engine. The names in `__all__` are public and stay; every module inside is internal."""

from .api import load, search
from .errors import InputError
from .instance import Instance, make_instance
from .plan import Plan
from .result import Result

__all__ = ["InputError", "Instance", "Plan", "Result", "load", "make_instance", "search"]
