"""Elbowroom's engine. The names in `__all__` are public and stay; every module inside is internal."""

from elbowroom.analysis.front import TradeOff, TradeOffPoint
from elbowroom.analysis.results import Answer
from elbowroom.api import answer, front, load, search
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.making import make_instance
from elbowroom.model.plan import Plan
from elbowroom.query.result import Result

__all__ = [
    "Answer",
    "InputError",
    "Instance",
    "Plan",
    "Result",
    "TradeOff",
    "TradeOffPoint",
    "answer",
    "front",
    "load",
    "make_instance",
    "search",
]
