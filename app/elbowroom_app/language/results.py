"""What each job and each agent is told about a published plan. It is plain text, so that it can be frozen.

A `JobResult` is shown to that job alone, so it names no other job, and has none of their figures or cells.
"""

from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import TypeAdapter


@dataclass(frozen=True)
class MissedChoice:
    """An agent that the job would rather have had."""

    agent: str
    choice: str  # "first choice", or empty where it is not known to be one
    reason: str  # Whole sentences, which name the agent
    is_proven: bool = True


@dataclass(frozen=True)
class JobResult:
    name: str
    agents: list[str]
    sentence: str  # "You have P18, your third choice."
    choice: str = ""  # "third choice". With several agents, one for each, between semicolons.
    missed: list[MissedChoice] = field(default_factory=list)  # The most wanted first
    how_sure: str = ""  # A sentence on the reasons, if there are any
    is_withdrawn: bool = False
    turn: int | None = None  # In the draw, from 1
    ticket: str = ""


@dataclass(frozen=True)
class AgentResult:
    name: str
    jobs: list[str]
    sentence: str  # "P18 has 3 students."


@dataclass(frozen=True)
class Results:
    job_noun: str
    agent_noun: str
    jobs: list[JobResult]  # In the problem's order, as are the agents
    agents: list[AgentResult]
    seed: str = ""  # Of the draw that chose the plan, if one did
    turn_count: int = 0
    goals: str = ""  # A sentence on what the plan was chosen for

    def to_json(self) -> dict[str, Any]:
        return TypeAdapter(Results).dump_python(self, mode="json")

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return TypeAdapter(cls).validate_python(stored)
