"""A plan's total of each measure, as pages and workbooks title it."""

from dataclasses import dataclass

from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.model.rules import AGENTS, JOBS, SIZE, Measure
from elbowroom_app.language.figures import capitalised, plural


@dataclass(frozen=True)
class TotalLine:
    title: str
    total: Number
    unit: str
    is_named: bool = False  # Of a measure that the user named, and not one that every problem has


def named_measures(instance: Instance) -> list[Measure]:
    return [measure for measure in instance.measures if measure.name != JOBS]


def measure_title(measure: Measure) -> str:
    return capitalised(isolated(measure.name))


def total_lines(instance: Instance, plan: Plan, spare: Number | None = None) -> list[TotalLine]:
    totals = plan.totals
    named = named_measures(instance)
    lines = [TotalLine("Load in all", totals[SIZE], instance.size_unit)]
    lines += [TotalLine(measure_title(measure), totals[measure.name], measure.unit, True) for measure in named]
    if spare is not None:
        lines.append(TotalLine("Spare in all", spare, instance.size_unit))
    if all(measure.name != AGENTS for measure in named):
        lines.append(TotalLine(f"{capitalised(plural(instance.nouns.agent))} used", totals[AGENTS], ""))
    placed = "Places filled" if instance.takes_several else f"{capitalised(plural(instance.nouns.job))} placed"
    lines.append(TotalLine(placed, totals[JOBS], ""))
    return lines
