"""What a recipe says of each job by itself: how many agents it needs, whether it may stay out, and whom it names."""

import re
from collections.abc import Sequence

import numpy as np

from elbowroom.formats.forms.labels import KnownNames
from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.ratios import Flags, inexact
from elbowroom.formats.formulas.scope import Scope, Side
from elbowroom.formats.formulas.tree import JOB, Formula, Node
from elbowroom.formats.formulas.values import Values, distinct, first_point
from elbowroom.formats.formulas.words import BLANK_WORD, Ids, Kind
from elbowroom.formats.notation import is_marker
from elbowroom.formats.plurals import plural
from elbowroom.formats.recipes.figures import for_each, whole_numbers
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import items_in, tidy
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.phrases import some_of
from elbowroom.model.rules import MAX_PLACES

_MOST_NAMES = 3
_SPAN = re.compile(r"([0-9]{1,5}) ?(?:-|–|to|or) ?([0-9]{1,5})")


def needs_of_jobs(formulas: Sequence[Formula], scope: Scope, report: ImportReport) -> Ids | None:
    """(jobs, 2). A blank least is 1, as if `needs` were left out, and a blank most is the least."""
    if not formulas:
        return None
    columns = []
    blank_means = np.ones((1, 1), np.int64)
    for formula, reading in ((formulas[0], _least), (formulas[-1], _most)):
        calculation = Calculation(formula, scope, reading)
        values = calculation.results()
        counts = np.where(values.is_blank, blank_means, whole_numbers(calculation, values, "needs", MAX_PLACES))
        if values.is_blank.any() and (reading is _least or len(formulas) == 2):
            meaning = "1" if reading is _least else "the least"
            error = calculation.error_at(first_point(values.is_blank), f"a blank was read as {meaning}.")
            report.warnings.append(str(error))
        columns.append(for_each(counts, scope.length(JOB)))
        blank_means = np.maximum(counts, 1)
    least, most = columns
    calculation.refuse((most < 1)[None], "a job must be able to take an agent. Leave its row out with where.")
    calculation.refuse((least > most)[None], "the most is below the least.")
    return np.stack(columns, axis=1)


def _least(run: Evaluation, node: Node) -> Values:
    return _end_of_a_span(run, node, group=1)


def _most(run: Evaluation, node: Node) -> Values:
    return _end_of_a_span(run, node, group=2)


def _end_of_a_span(run: Evaluation, node: Node, group: int) -> Values:
    """A cell may hold both ends, as in 1-3."""
    values = run.singles(node)
    ids, positions = distinct(np.where(values.kind == Kind.TEXT, values.word, BLANK_WORD))
    spans = [_SPAN.fullmatch(run.words.texts[word]) for word in ids.tolist()]
    ends = np.array([float(span[group]) if span else -1.0 for span in spans])[positions]
    values = values.unless(ends >= 0, Values.of_numbers(inexact(ends)))
    return run.without_dates(run.as_numbers(values, node), node)


def optional_jobs(formula: Formula | None, scope: Scope, unassigned: str) -> Flags:
    """The upload option `unassigned` overrides the recipe."""
    if unassigned or formula is None:
        return np.full(scope.length(JOB), unassigned in ("allow", "fewest"))
    return for_each(Calculation(formula, scope, Evaluation.truths).results().is_met, scope.length(JOB))


class NamedAgents:
    """The agents that a formula names for each job. A cell may list several."""

    def __init__(self, formula: Formula, scope: Scope, agents: Side) -> None:
        self.calculation = Calculation(formula, scope, Evaluation.values)
        self._words = scope.words
        self._names = agents.names
        self._by_name = {name: agent for agent, name in enumerate(agents.names)}
        self._by_key: dict[int, int | None] = {}
        for agent, key in enumerate(scope.words.keys(agents.name_ids).tolist()):
            self._by_key[key] = None if key in self._by_key else agent

        self.stranger: InputError | None = None  # About the first name that is no agent's
        values = self.calculation.results()
        are_lists = for_each(values.kind == Kind.LIST, scope.length(JOB)).tolist()
        ids = np.where(values.kind == Kind.LIST, values.word, self.calculation.word_ids(values))
        cells = list(zip(are_lists, for_each(ids, scope.length(JOB)).tolist(), strict=True))
        known: dict[tuple[bool, int], list[int]] = {}
        for job, cell in enumerate(cells):
            if cell not in known:
                known[cell] = self._team(self._names_in(*cell), job)
        self.teams = [known[cell] for cell in cells]
        strangers = {cell: self._strangers_among(self._names_in(*cell)) for cell in known}
        self.strangers = [strangers[cell] for cell in cells]  # For each job

    def _names_in(self, is_list: bool, word: int) -> list[str]:
        texts = self._words.texts
        if is_list:
            return [tidy(texts[item]) for item in self._words.lists[word]]
        text = tidy(texts[word])
        return [text] if self._find(text) is not None else items_in(text)

    def _team(self, names: list[str], job: int) -> list[int]:
        strangers = self._strangers_among(names)
        if strangers and self.stranger is None:
            reason = f"{quoted(strangers[0])} is not among the agents.{nearest_hint(strangers[0], self._names)}"
            self.stranger = self.calculation.error_at((0, job), reason)
        return list(dict.fromkeys(agent for agent in map(self._find, names) if agent is not None))

    def _strangers_among(self, names: list[str]) -> list[str]:
        return [name for name in names if self._find(name) is None and not is_marker(name)]

    def _find(self, name: str) -> int | None:
        return self._by_name.get(name, self._by_key.get(self._words.key(self._words.read(name))))


def current_teams(
    formula: Formula | None, scope: Scope, agents: Side, noun: str, report: ImportReport
) -> list[list[int]] | None:
    if formula is None:
        return None
    named = NamedAgents(formula, scope, agents)
    if named.stranger is not None:  # Last week's agent may be gone.
        report.about_the_plan_in_use = _about_strangers(named, agents, noun)
        report.warnings.append(report.about_the_plan_in_use)
    return named.teams


def _about_strangers(named: NamedAgents, agents: Side, noun: str) -> str:
    teams = [team for team, strangers in zip(named.teams, named.strangers, strict=True) if strangers]
    names = list(dict.fromkeys(name for strangers in named.strangers for name in strangers))
    is_one = len(teams) == 1
    who = f"1 {noun} has" if is_one else f"{len(teams):,} {plural(noun)} have"
    which = "which is nobody" if len(names) == 1 else "which are nobody"
    outcome = f"{'it counts' if is_one else 'they count'} as having nobody yet"
    if any(teams):
        outcome = "only the other names count"
    text = f"{who} {some_of(names, _MOST_NAMES)}, {which} in the list, so {outcome}."
    known = KnownNames(agents.names)
    for name in names[:_MOST_NAMES]:
        if meant := known.meant_by(name):
            text += f" {quoted(name)} may be a slip for {quoted(meant.name)}."
    return text
