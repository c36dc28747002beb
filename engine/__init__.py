"""Elbowroom's engine. The names in `__all__` are public and stay; every module inside is internal."""

from .api import answer, load, search
from .errors import InputError
from .instance import Instance, make_instance
from .plan import Plan
from .questions.findings import Answer
from .result import Result

__all__ = ["Answer", "InputError", "Instance", "Plan", "Result", "answer", "load", "make_instance", "search"]
