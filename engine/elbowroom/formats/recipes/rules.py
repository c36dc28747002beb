"""A recipe's `rules`. Each entry is one rule, whose members keep jobs apart or together, or fix one."""

from collections.abc import Iterator, Sequence

import numpy as np

from elbowroom.formats.formulas.calculation import EVERYWHERE, Calculation
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.scope import Scope, Side
from elbowroom.formats.formulas.tree import JOB, Formula, Node, Reference
from elbowroom.formats.formulas.values import Values, first_point
from elbowroom.formats.formulas.words import Kind
from elbowroom.formats.recipes.definition import RuleEntry
from elbowroom.formats.recipes.figures import for_each
from elbowroom.formats.recipes.groups import NO_GROUP, Groups, grouped
from elbowroom.formats.recipes.job_fields import NamedAgents
from elbowroom.formats.recipes.partners import jobs_named
from elbowroom.formats.recipes.room import Room
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import tidy
from elbowroom.model.columns import Label
from elbowroom.model.errors import quoted
from elbowroom.model.rules import Rule, RuleKind

# What happens at one moment, in this order. So an end may touch a start.
_END, _MOMENT, _START = range(3)
_LONGEST_TITLE = 100


class RuleMaker:
    def __init__(self, entry: RuleEntry, scope: Scope, agents: Side, noun: str, report: ImportReport) -> None:
        """`scope` has only the jobs, and `noun` is what one is called."""
        self._entry = entry
        self._scope = scope
        self._agents = agents
        self._noun = noun
        self._report = report
        self._columns: list[str] = []

    def rule(self, room: Room) -> Rule:
        entry = self._entry
        makers = {
            "fixed": self._fixed,
            "no_overlap": self._without_overlaps,
            "with": self._with_those_named,
            "not_with": self._apart_from_those_named,
        }
        make = makers.get(entry.kind, self._by_label)
        members = []
        for member in make():
            room.take(entry.place, 1, len(member.jobs) * len(self._agents.names), hard=True)
            members.append(member)
        clause = self._clause()
        if not members:
            self._report.notes.append(f"No job falls under the recipe's {entry.place}, {quoted(clause, 200)}.")
        label = Label(clause, tuple(dict.fromkeys(self._columns)))
        return Rule(RuleKind.ALL, members=tuple(members), name=entry.name, label=label)

    def _clause(self) -> str:
        """In the singular, since a noun's plural is not known here."""
        entry = self._entry
        titles = [_title(formula) for formula in entry.formulas]
        within = [_title(formula) for formula in entry.each]
        if entry.kind == "fixed":
            return f"each {self._noun} is fixed as {titles[0]} says"
        if entry.kind == "no_overlap":
            clause = f"no {self._noun} overlaps another from {titles[0]} to {titles[1]}"
            return f"{clause} with the same {' and '.join(within)}" if within else clause
        relation = "apart from" if entry.kind in ("apart", "not_with") else "together with"
        if entry.kind in ("with", "not_with"):
            clause = f"each {self._noun} stays {relation} those named in {titles[0]}"
            return f"{clause} with the same {' and '.join(within)}" if within else clause
        return f"each {self._noun} stays {relation} those with the same {' and '.join(titles + within)}"

    def _groups(self, formulas: Sequence[Formula]) -> Groups:
        labels = [Calculation(formula, self._scope) for formula in formulas]
        self._columns += [column for calculation in labels for column in calculation.columns]
        every_job = np.ones((1, self._scope.length(JOB)), bool)
        return grouped(labels, every_job, EVERYWHERE, self._scope, self._report)

    def _by_label(self) -> Iterator[Rule]:
        groups = self._groups([*self._entry.formulas, *self._entry.each])
        for group, jobs in enumerate(groups.members(axis=1)):
            if len(jobs) > 1:
                yield Rule(RuleKind(self._entry.kind), tuple(jobs), label=groups.label(group))

    def _fixed(self) -> Iterator[Rule]:
        named = NamedAgents(self._entry.formulas[0], self._scope, self._agents)
        self._columns += named.calculation.columns
        if named.stranger is not None:
            raise named.stranger
        for job, team in enumerate(named.teams):
            yield from (Rule(RuleKind.FIXED, (job,), agent) for agent in team)

    def _with_those_named(self) -> Iterator[Rule]:
        parties = (tuple(sorted([job, *others])) for job, others in self._those_named())
        return (Rule(RuleKind.TOGETHER, party) for party in dict.fromkeys(parties))

    def _apart_from_those_named(self) -> Iterator[Rule]:
        """A rule for each pair, since those whom one job names may be with each other."""
        seen = set()
        for job, others in self._those_named():
            for other in others:
                pair = (min(job, other), max(job, other))
                if pair not in seen:
                    seen.add(pair)
                    yield Rule(RuleKind.APART, pair)

    def _those_named(self) -> Iterator[tuple[int, list[int]]]:
        calculation = Calculation(self._entry.formulas[0], self._scope)
        self._columns += calculation.columns
        groups = for_each(self._groups(self._entry.each).group, self._scope.length(JOB)).tolist()
        named = jobs_named(calculation, self._scope, self._entry.kind == "with", self._noun, self._report)
        for job, group in enumerate(groups):
            others = [other for other in named[job] if other != job and groups[other] == group]
            if others and group != NO_GROUP:
                yield job, others

    def _without_overlaps(self) -> Iterator[Rule]:
        start, end = (Calculation(formula, self._scope, _times) for formula in self._entry.formulas)
        self._columns += [*start.columns, *end.columns]
        groups = self._groups(self._entry.each)
        starts = start.results(matters=groups.group != NO_GROUP)
        ends = end.results(matters=groups.group != NO_GROUP)
        has_times = starts.has_number & ends.has_number & (groups.group != NO_GROUP)
        is_incomplete = ~has_times & (starts.has_number | ends.has_number)
        if is_incomplete.any():
            reason = "a blank start, end or each lets a job overlap any other."
            self._report.warnings.append(str(start.error_at(first_point(is_incomplete), reason)))

        has_a_date = has_times & ((starts.kind == Kind.DATE) | (ends.kind == Kind.DATE))
        for calculation, values in ((start, starts), (end, ends)):
            if has_a_date.any():
                calculation.refuse(has_times & (values.kind != Kind.DATE), "this has no date, and other times do.")
        start_times, end_times = (_comparable(values, has_times.size) for values in (starts, ends))
        remedy = "For work past midnight, add 24 hours to it, or give dates with the times."
        end.refuse(has_times & (end_times < start_times), f"the end is before the start. {remedy}")

        for group, jobs in enumerate(groups.members(axis=1)):
            spans = {job: (start_times[job], end_times[job]) for job in jobs if has_times[0, job]}
            for clique in overlapping(spans):
                yield Rule(RuleKind.APART, clique, label=groups.label(group))


def overlapping(spans: dict[int, tuple[float, float]]) -> Iterator[tuple[int, ...]]:
    """The largest sets of jobs that are all under way at one moment. Any two that overlap are in one of them."""
    events = []
    for job, (start, end) in spans.items():
        events += [(start, _START, job), (end, _END, job)] if start < end else [(start, _MOMENT, job)]
    under_way: set[int] = set()
    has_grown = False
    for _, event, job in sorted(events):
        if event == _START:
            under_way.add(job)
            has_grown = True
            continue
        if event == _MOMENT and under_way:
            yield tuple(sorted({*under_way, job}))
        elif has_grown and len(under_way) > 1:
            yield tuple(sorted(under_way))
        under_way.discard(job)
        has_grown = False


def _times(run: Evaluation, node: Node) -> Values:
    """A `Reading`, for numbers or dates."""
    return run.as_numbers(run.singles(node), node)


def _comparable(values: Values, job_count: int) -> np.ndarray:
    """Without the noise of an inexact result, which would make an end overlap the start that it touches."""
    return np.array([float(f"{time:.15g}") for time in for_each(values.number.floats, job_count).tolist()])


def _title(formula: Formula) -> str:
    """A column's heading, or else the formula itself."""
    root = formula.root
    text = root.heading.removeprefix("#") if isinstance(root, Reference) else tidy(formula.text)
    return text if len(text) <= _LONGEST_TITLE else f"{text[:_LONGEST_TITLE]}…"
