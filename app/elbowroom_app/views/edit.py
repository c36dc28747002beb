"""The form that changes a problem's figures. With periods it has a field for each of them, and none for a sum."""

from dataclasses import dataclass
from itertools import product
from typing import Self

from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.language.words import Words
from elbowroom_app.services.service import Service
from elbowroom_app.views.data_window import DataWindow, offsets_around, shown_from
from elbowroom_app.views.history import later_unrun_version
from elbowroom_app.views.period_tables import PeriodTable

_PERIODS_SHOWN = 13


@dataclass(frozen=True)
class EditPage:
    instance_id: str
    instance: Instance
    w: Words
    window: DataWindow
    typed: dict[str, str]
    neighbours: dict[str, str]  # The query strings of the pages around it
    unrun: str | None
    capacities: PeriodTable | None = None
    sizes: PeriodTable | None = None
    period: int | None = None  # From 1: whose sizes the pairs' cells have, where sizes depend on the agent
    error: InputError | None = None

    @classmethod
    def of(cls, service: Service, instance_id: str, job_offset: int, agent_offset: int, period_offset: int) -> Self:
        instance = service.instances.get(instance_id)
        words = Words(instance)
        window = DataWindow.of(instance, job_offset, agent_offset)
        fields = window.fields | {"value_unit": instance.value_unit, "size_unit": instance.size_unit}
        unrun = later_unrun_version(service, service.instances.record(instance_id))
        if instance.periods is None:
            return cls(instance_id, instance, words, window, fields, window.neighbours, unrun)

        most_shown = _PERIODS_SHOWN if window.has_size_by_job else 1
        periods = shown_from(period_offset, most_shown, len(instance.period_names))
        neighbours = {name: f"{query}&periods={periods[0] - 1}" for name, query in window.neighbours.items()}
        for name, offset in offsets_around(periods, most_shown, len(instance.period_names)).items():
            neighbours[f"{name} periods"] = f"jobs={window.jobs[0] - 1}&agents={window.agents[0] - 1}&periods={offset}"

        fields = {key: text for key, text in fields.items() if not key.startswith(("capacity.", "size."))}
        capacities = PeriodTable.of_capacities(instance, window.agents, periods)
        sizes = PeriodTable.of_sizes(instance, window.jobs, periods) if window.has_size_by_job else None
        fields |= capacities.fields
        fields |= sizes.fields if sizes else _pair_sizes(instance, window, periods[0])
        period = None if sizes else periods[0]
        return cls(instance_id, instance, words, window, fields, neighbours, unrun, capacities, sizes, period)


def _pair_sizes(instance: Instance, window: DataWindow, period: int) -> dict[str, str]:
    sizes = instance.sizes_by_period[period - 1]
    fields = {}
    for job, agent in product(window.jobs, window.agents):
        if instance.allowed[agent - 1, job - 1]:
            fields[f"size.{job}.{agent}.{period}"] = plain(instance.amount(sizes[agent - 1, job - 1]))
        else:
            fields[f"size.{job}.{agent}"] = ""  # A pair that is allowed needs a size in every period at once.
    return fields
