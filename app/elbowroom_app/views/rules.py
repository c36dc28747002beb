"""A problem's limits and rules, as a list and as a form."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS, SIZE
from elbowroom_app.language.figures import capitalised, figure
from elbowroom_app.language.words import Words
from elbowroom_app.services.service import Service
from elbowroom_app.views.history import later_unrun_version


@dataclass(frozen=True)
class LimitLine:
    number: int
    name: str
    statement: str
    amount: str
    unit: str


@dataclass(frozen=True)
class RuleList:
    limits: list[LimitLine]  # Beside the capacities
    rules: list[str]
    others: list[str]  # The rest of the model, in sentences

    @classmethod
    def of(cls, instance: Instance) -> Self:
        words, others = Words(instance), []
        limits = [
            LimitLine(
                n,
                words.limits.name(n),
                words.limits.statement(n),
                plain(instance.amount(limit.amount)),
                words.limits.unit(n),
            )
            for n, limit in enumerate(instance.extra_limits, len(instance.agents) + 1)
        ]
        if instance.needs is not None:
            least, most = int(instance.needs.min()), int(instance.needs.max())
            others.append(
                f"Each {words.job_noun} takes {least if least == most else f'{least} to {most}'} {words.agent_nouns}."
            )
        if instance.scaled_opening_costs is not None:
            others.append(f"Each {words.agent_noun} that is used has an opening cost.")
        if instance.place_most:
            others.append(f"As many {words.job_nouns} as possible are placed, before {words.noun.lower()} counts.")
        for measure in instance.measures:
            unit = words.job_noun if measure.name == JOBS else f"{measure.unit or 'unit'} of {measure.name}"
            others.append(
                f"Where limits are broken, 1 {unit} weighs {figure(measure.weight)}, and {words.amount(1)} weighs 1."
            )
        return cls(limits, [capitalised(words.rule(rule)) for rule in instance.rules], others)


@dataclass(frozen=True)
class RulesPage:
    instance_id: str
    instance: Instance
    w: Words
    listed: RuleList
    measures: list[tuple[str, str]]
    unrun: str | None
    typed: dict[str, str] = field(default_factory=dict)
    picked: dict[str, list[str]] = field(default_factory=dict)
    error: InputError | None = None

    @classmethod
    def of(cls, service: Service, instance_id: str) -> Self:
        instance = service.instances.get(instance_id)
        words = Words(instance)
        measures = {SIZE: capitalised(instance.size_unit or "size"), JOBS: f"Number of {words.job_nouns}"}
        measures |= {measure.name: measure.name for measure in instance.measures if measure.name != JOBS}
        unrun = later_unrun_version(service, service.instances.record(instance_id))
        return cls(instance_id, instance, words, RuleList.of(instance), list(measures.items()), unrun)
