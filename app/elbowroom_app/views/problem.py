"""A run's problem: its goals, limits and rules for all, and for its owner the data, the changes and the versions."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.model.errors import InputError
from elbowroom_app.language.summary import understood
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.data_window import DataWindow
from elbowroom_app.views.goal_form import GoalForm
from elbowroom_app.views.history import History, later_unrun_version
from elbowroom_app.views.period_tables import PeriodTable
from elbowroom_app.views.rules import RuleList
from elbowroom_app.views.version import HandChanges, VersionView


@dataclass(frozen=True)
class OwnersPart:
    window: DataWindow
    by_hand: HandChanges
    version: VersionView | None
    history: History
    unrun: str | None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, job_offset: int, agent_offset: int) -> Self:
        record = service.instances.record(run.record.instance_id)
        return cls(
            window=DataWindow.of(run.instance, job_offset, agent_offset),
            by_hand=HandChanges.of(service, record),
            version=VersionView.of(service, record.id),
            history=History.of(service, service.versions.of_problem(record.lineage)),
            unrun=later_unrun_version(service, record),
        )


@dataclass(frozen=True)
class ProblemPage:
    understood: str
    rules: RuleList
    own: OwnersPart | None
    capacities: PeriodTable | None  # For a guest, who does not see the data
    goals: GoalForm
    error: InputError | None = None

    @classmethod
    def of(
        cls,
        service: Service,
        run: LoadedRun,
        for_owner: bool,
        job_offset: int = 0,
        agent_offset: int = 0,
        happened: str = "",
    ) -> Self:
        own = OwnersPart.of(service, run, job_offset, agent_offset) if for_owner else None
        instance = run.instance
        capacities = None
        if instance.periods is not None and not for_owner:
            agents = range(1, len(instance.agents) + 1)
            capacities = PeriodTable.of_capacities(instance, agents, range(1, len(instance.period_names) + 1))
        goals = GoalForm.of(instance, happened if for_owner else "")
        return cls(understood(instance), RuleList.of(instance), own, capacities, goals)


@dataclass(frozen=True)
class NextVersionPage:
    by_hand: HandChanges
    unrun: str | None
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        record = service.instances.record(run.record.instance_id)
        return cls(HandChanges.of(service, record), later_unrun_version(service, record))
