"""What is refused, or warned of, whichever reader found it."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median

import numpy as np

from elbowroom.formats.blueprint.definition import Blueprint
from elbowroom.formats.blueprint.numbers import Numbers
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.model.columns import MAX_COLUMNS
from elbowroom.model.decimals import MAX_TOTAL, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_text
from elbowroom.model.instance import Instance, check_dimensions
from elbowroom.model.rules import JOBS, MAX_MEASURE_CELLS, MAX_MEASURES, MAX_PLACES, SIZE
from elbowroom.model.tables import Flags
from elbowroom.model.validation import check_period_count

NO_MARKER = "none"  # As the option `forbidden`, it says that every number is a real one.

_MAX_JOBS_NAMED = 20


def check(blueprint: Blueprint) -> None:
    """All that can be said before the figures are scaled."""
    check_dimensions(len(blueprint.agents), len(blueprint.jobs))
    check_period_count(len(blueprint.periods), len(blueprint.agents), len(blueprint.jobs))
    faults = [*_too_many_columns(blueprint), *_bad_measures(blueprint), *_bad_needs(blueprint), *_negatives(blueprint)]
    if faults:
        raise InputError(*faults)


def _too_many_columns(blueprint: Blueprint) -> Iterator[str]:
    for side, columns in (("jobs", blueprint.job_columns), ("agents", blueprint.agent_columns)):
        if len(columns) > MAX_COLUMNS:
            yield f"The {side} have {len(columns):,} columns, which is past the limit of {MAX_COLUMNS:,}."


def _bad_measures(blueprint: Blueprint) -> Iterator[str]:
    names = [as_text(measure.name, "A measure’s name") for measure in blueprint.measures]
    most = min(MAX_MEASURES, MAX_MEASURE_CELLS // blueprint.allowed.size)
    if len(names) > most:
        yield f"{len(names):,} measures are past the limit of {most} for a problem of this size."
    for name in names:
        if name in (SIZE, JOBS, ""):
            yield f"A further measure cannot be called {quoted(name)}. Give it another name."
    known = [SIZE, JOBS, *names]
    for name in sorted({each.limit.measure for each in blueprint.all_limits}.difference(known)):
        yield f"A limit names the measure {quoted(name)}. The measures are {', '.join(map(quoted, known))}."


def _bad_needs(blueprint: Blueprint) -> Iterator[str]:
    if blueprint.needs is None:
        return
    least, most = blueprint.needs.T
    for job in np.flatnonzero((least < 0) | (most < 1) | (least > most))[:1]:
        needs = f"The needs of {quoted(blueprint.jobs[job])}"
        yield f"{needs} must allow at least one agent, least before most, not {least[job]} to {most[job]}."
    if (total := sum(most.tolist())) > MAX_PLACES:
        yield f"The jobs need {total:,} places in all, which is past the limit of {MAX_PLACES:,}."


def _negatives(blueprint: Blueprint) -> Iterator[str]:
    """The instance itself refuses a negative size or capacity."""
    for measure in blueprint.measures:
        is_negative = np.broadcast_to(measure.sizes.array < 0, blueprint.allowed.shape)
        for agent, job in np.argwhere(is_negative)[:1]:
            pair = f"{quoted(blueprint.jobs[job])} on {quoted(blueprint.agents[agent])}"
            yield f"The measure {quoted(measure.name)} is negative for {pair}."
    if blueprint.opening_costs is not None:
        for agent in np.flatnonzero(blueprint.opening_costs.array < 0)[:1]:
            yield f"The opening cost of {quoted(blueprint.agents[agent])} is negative."
    for limit, amount in [each for each in blueprint.all_limits if each.amount < 0][:1]:
        yield f"The limit {quoted(limit.name or limit.group or limit.measure)} is negative: {plain(amount)}."


def jobs_nobody_may_take(
    jobs: Sequence[str], allowed: Flags, optional: Flags, place: Callable[[int, int], str]
) -> list[str]:
    """One message for them all, if there are any."""
    stranded = np.flatnonzero(~allowed.any(axis=0) & ~optional).tolist()
    if not stranded:
        return []
    names = ", ".join(quoted(jobs[job]) for job in stranded[:_MAX_JOBS_NAMED])
    if len(stranded) > _MAX_JOBS_NAMED:
        names += f" or {len(stranded) - _MAX_JOBS_NAMED:,} more"
    return [f"{place(0, stranded[0])} and on: no agent may take {names}. Allow one, or let jobs stay unassigned."]


def refuse_a_huge_value(blueprint: Blueprint, values: Numbers) -> None:
    number = values.farthest
    if abs(number) <= MAX_TOTAL:
        return
    message = f"{_place_of(number, blueprint)}: the value {number} is too large to add up exactly."
    if blueprint.may_hold_markers:
        message += f" If it marks a forbidden pair, say so with forbidden={number}."
    raise InputError(message)


def _place_of(value: Decimal, blueprint: Blueprint) -> str:
    agent, job = np.argwhere(blueprint.values.equal_to(value) & blueprint.allowed)[0].tolist()
    return blueprint.place(agent, job)


def doubt_markers(blueprint: Blueprint, report: ImportReport) -> None:
    """Its values and sizes have a number for each pair."""
    if blueprint.forbidden.casefold() == NO_MARKER:
        return
    figures = {"value": blueprint.values, "size": blueprint.sizes}
    if blueprint.has_typed_values:
        del figures["value"]
    for what, numbers in figures.items():
        counts = numbers.counts(blueprint.allowed)
        for number in _likely_markers(counts):
            is_doubted = any(doubt.option == "forbidden" and plain(number) in doubt.choices for doubt in report.doubts)
            if is_doubted or plain(number) == blueprint.forbidden:
                continue
            where = f"{_place_of(number, blueprint)}: the" if what == "value" else "The"
            text = f"{where} {what} {plain(number)} stands out in {counts[number]:,} of the pairs, and was kept as a "
            text += f"real {what}."
            if blueprint.forbidden:  # The option takes only one.
                report.doubt(Topic.RULES, f"{text} If it marks a forbidden pair, leave those cells empty.")
            else:
                doubt_marker(text, plain(number), report)


def doubt_marker(cause: str, marker: str, report: ImportReport) -> None:
    choices = {NO_MARKER: "it is a real number", marker: "it marks a forbidden pair"}
    report.doubt(Topic.RULES, f"{cause} Does it mark a forbidden pair?", "forbidden", choices)


def _likely_markers(counts: dict[Decimal, int]) -> list[Decimal]:
    """-1, 0 or a huge number, where it stands apart from the others."""
    numbers = sorted(counts)
    if len(numbers) < 2:
        return []
    found = []
    lowest, following = numbers[:2]
    if lowest < 0 <= following and (lowest == -1 or set(plain(-lowest)) == {"9"}):
        found.append(lowest)
    if lowest == 0 and len(numbers) > 2:
        usual_step = median(high - low for low, high in pairwise(numbers[1:]))
        usual_count = (sum(counts.values()) - counts[lowest]) / (len(numbers) - 1)
        if following > 2 * usual_step or counts[lowest] > 2 * usual_count:
            found.append(lowest)
    for extreme, others in ((numbers[-1], numbers[:-1]), (lowest, numbers[1:])):
        is_nines = set(plain(abs(extreme))) == {"9"}
        beside = max(abs(others[0]), abs(others[-1]))
        if abs(extreme) >= 99 * (1 if is_nines else 10) and abs(extreme) >= (3 if is_nines else 10) * beside:
            found.append(extreme)
    return list(dict.fromkeys(found))


def warn_of_too_little_room(instance: Instance, report: ImportReport) -> None:
    """Of the first period in which the jobs do not fit, even if each goes where it is smallest."""
    if instance.optional.any():
        return
    when = [f" in {quoted(name)}" for name in instance.period_names] or [" in all"]
    for sizes, capacities, period in zip(instance.sizes_by_period, instance.capacities_by_period, when, strict=True):
        smallest = np.where(instance.allowed, sizes, sizes.max()).min(axis=0)
        needed = int(smallest @ instance.places.least)
        room = int(capacities.sum())
        if room < needed:
            report.warnings.append(
                f"The jobs need at least {instance.amount(needed):,}{period}, and the capacities add up to "
                f"{instance.amount(room):,}, so no plan fits. If jobs may stay out, choose unassigned=allow, "
                "or unassigned=fewest to place as many as possible."
            )
            return
