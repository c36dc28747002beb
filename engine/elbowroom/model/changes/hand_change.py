"""What every change by hand has, and the draft of a problem that it is made on."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple, Self

from elbowroom.model.decimals import plain
from elbowroom.model.description import Description
from elbowroom.model.direction import isolated
from elbowroom.model.figure_change import Change
from elbowroom.model.phrases import in_a_list
from elbowroom.model.renames import Renames
from elbowroom.model.rules import AGENTS, JOBS


class NoLongerApplies(Exception):
    """Its text says why, as a clause: "Gate is gone". The draft is as it was."""


class Effect(NamedTuple):
    """What a change did to a draft."""

    changed: bool = True
    remark: str = ""  # Such as "instead of 16"


class Draft:
    """A problem while it is changed. In between it may contradict itself."""

    def __init__(self, problem: Description) -> None:
        self.problem = problem

    def job(self, name: str) -> int:
        return _number_of(name, self.problem.jobs)

    def agent(self, name: str) -> int:
        return _number_of(name, self.problem.agents)

    def periods(self, name: str | None) -> list[int]:
        """The one that is named, or else all."""
        if name is None:
            return list(range(len(self.problem.sizes_by_period)))
        return [_number_of(name, self.problem.period_names)]

    def entries(self, field: str) -> list[Any]:
        """Its "limits" or its "rules", to be changed in place."""
        return self.problem.fields.setdefault(field, [])

    @property
    def measures(self) -> dict[str, Any]:
        return self.problem.fields.setdefault("measures", {})

    def weighs_as_jobs(self, measure: str) -> bool:
        """Whether a soft limit on this measure takes the weight of one job."""
        return measure == JOBS or (measure == AGENTS and AGENTS not in self.measures)

    @property
    def needs(self) -> list[Any]:
        return self.problem.fields.setdefault("needs", [1] * len(self.problem.jobs))

    @property
    def opening_costs(self) -> list[Decimal]:
        return self.problem.fields.setdefault("opening_costs", [Decimal(0)] * len(self.problem.agents))

    def least_and_most(self, job: int) -> tuple[int, int]:
        """The least and the most agents that the job takes."""
        need = self.needs[job]
        if isinstance(need, int):
            return need, need
        least, most = need
        return least, most


def _number_of(name: str, names: list[str]) -> int:
    if name not in names:
        raise NoLongerApplies(f"{isolated(name)} is gone")
    return names.index(name)


@dataclass(frozen=True)
class HandChange(ABC):
    """Stored by its class's name and its fields, so neither may be renamed."""

    upload_option: ClassVar[str] = ""  # The one that says the same, and overrules the change if it is given later

    @abstractmethod
    def apply(self, draft: Draft) -> Effect:
        """Raises `NoLongerApplies` if what it is about is gone."""

    @property
    @abstractmethod
    def subject(self) -> Hashable:
        """What it is about. It takes the place of earlier changes with the same subject, unless it `builds_on_them`."""

    @property
    def builds_on_them(self) -> bool:
        return False

    def covers(self, earlier: "HandChange") -> bool:
        """Whether it is about all that the earlier change is about."""
        return earlier.subject == self.subject

    @abstractmethod
    def renamed(self, renames: Renames) -> Self: ...

    def among(self, jobs: Collection[str], agents: Collection[str]) -> Self:
        """Without the names that are gone, if it speaks of several and can do without some."""
        return self


def effect_of(change: Change, before: Decimal, after: Decimal) -> Effect:
    if is_step(change):
        return Effect(remark=f"{plain(after)} instead of {plain(before)}")
    if after == before:
        return Effect(changed=False)
    return Effect(remark=f"instead of {plain(before)}")


def joint_effect(effects: Collection[Effect]) -> Effect:
    """Of one change to several figures. It has a remark only if that is true of them all."""
    distinct = set(effects)
    return distinct.pop() if len(distinct) == 1 else Effect()


def is_step(change: Change) -> bool:
    """It is by a share or an amount, and so starts from whatever figure the file has."""
    return change.how != "to"


def are_gone(names: list[str]) -> str:
    return f"{some_names(names)} {'is' if len(names) == 1 else 'are'} gone"


def some_names(names: list[str]) -> str:
    """For a remark: "Roof, Wall and 3 more"."""
    return in_a_list([isolated(name) for name in names], most=4)
