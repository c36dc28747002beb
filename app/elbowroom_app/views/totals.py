"""A plan's total of each measure, as pages and workbooks title it."""

from dataclasses import dataclass

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.model.rules import AGENTS, JOBS, SIZE, Measure
from elbowroom_app.language.figures import capitalised, plural
from elbowroom_app.language.places import size_is_a_head_count


@dataclass(frozen=True)
class TotalLine:
    title: str
    total: Number
    unit: str
    is_named: bool = False  # Of a measure that the user named, and not one that every problem has
    out_of: int | None = None  # For a count that is not of all
    is_a_repeat: bool = False  # It says no more than another line, or than the plan's sentences.


def named_measures(instance: Instance) -> list[Measure]:
    return [measure for measure in instance.measures if measure.name != JOBS]


def measure_title(measure: Measure) -> str:
    return capitalised(isolated(measure.name))


def total_lines(instance: Instance, plan: Plan, spare: Number | None = None) -> list[TotalLine]:
    totals = plan.totals
    named = named_measures(instance)
    is_a_head_count = size_is_a_head_count(instance)
    lines = [TotalLine("Load in all", totals[SIZE], instance.size_unit, is_a_repeat=is_a_head_count)]
    lines += [TotalLine(measure_title(measure), totals[measure.name], measure.unit, True) for measure in named]
    if spare is not None:
        lines.append(TotalLine("Spare in all", spare, instance.size_unit, is_a_repeat=is_a_head_count))
    if all(measure.name != AGENTS for measure in named):
        lines.append(_count_line(instance.nouns.agent, "used", totals[AGENTS], len(instance.agents)))
    if instance.takes_several:
        lines.append(TotalLine("Places filled", totals[JOBS], ""))
    else:
        to_place = len(instance.jobs) - len(dropped_jobs(plan))
        lines.append(_count_line(instance.nouns.job, "placed", totals[JOBS], to_place))
    return lines


def _count_line(noun: str, verb: str, total: Number, everyone: int) -> TotalLine:
    return TotalLine(f"{capitalised(plural(noun))} {verb}", total, "", out_of=everyone if total < everyone else None)
