"""A run as it stands now."""

from dataclasses import dataclass

from elbowroom.instance import Instance
from elbowroom.result import Result

from .storage.runs import RunRecord


@dataclass(frozen=True)
class RunView:
    record: RunRecord
    result: Result

    @property
    def instance(self) -> Instance:
        return self.result.instance

    @property
    def best_name(self) -> str:
        """What pages call the plan that they compare others with."""
        if self.result.best_gain is None:
            return "the closest plan"
        return "the best plan" if self.result.best_proven else "the best plan found"

    @property
    def path(self) -> str:
        return f"/runs/{self.record.id}"
