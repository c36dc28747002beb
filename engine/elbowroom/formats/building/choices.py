"""What each pair is worth where one side ranks the other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.named_in_choices import doubt_each
from elbowroom.formats.building.names import MAX_PROBLEMS
from elbowroom.formats.building.numbers import BLANK, Numbers
from elbowroom.formats.building.parts import Part
from elbowroom.formats.direction import Direction
from elbowroom.formats.forms.labels import slip_key
from elbowroom.formats.forms.ranks import rank_of, ranks_of_headings
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.options import Options, named_entries, option_number
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import OTHER_SIDE, Role
from elbowroom.formats.sheets import Cell, items_in, text_of
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of

_MOST_NAMED = 20
_LONGEST_POSITION = 8


class _Choice(NamedTuple):
    chooser: int
    chosen: int
    rank: int


class _Scale(NamedTuple):
    """What the ranks count. Without figures, choice n costs n."""

    figures: dict[int, Decimal | None]
    last_resort: Decimal | None

    def of(self, rank: int) -> Decimal | None:
        return self.figures.get(rank) if self.figures else Decimal(rank)

    @property
    def given(self) -> list[Decimal]:
        return [figure for _, figure in sorted(self.figures.items()) if figure is not None]

    @property
    def is_of_points(self) -> bool:
        return len(self.given) > 1 and self.given[0] > self.given[-1]


def choices_made(choices: list[Fact], facts: Facts, options: Options) -> list[_Choice]:
    return list(_Reader(choices, facts, options).choices())


def of_choices(choices: list[Fact], facts: Facts, options: Options) -> Part:
    side = choices[0].side
    jobs = len(facts.jobs)
    found = choices_made(choices, facts, options)
    lowest = max((each.rank for each in found), default=1)
    scale = _scale(options, is_a_grid=any(fact.name for fact in choices))
    if scale.figures and lowest > max(scale.figures):
        option = "choice_costs" if options.choice_costs else "worth"
        facts.problems.append(f"{option} has {len(scale.figures)} numbers, and the file has {lowest} choices.")
        scale = scale._replace(figures={})
    numbers: Numbers = [scale.last_resort] * (jobs * len(facts.agents))
    for chooser, chosen, rank in sorted(found, key=lambda each: -each.rank):  # Of two ranks, the better stands.
        job, agent = (chooser, chosen) if side == Role.JOB else (chosen, chooser)
        numbers[agent * jobs + job] = scale.of(rank)
    if side == Role.JOB and found:
        anywhere = _worse_than_any_choice(scale, lowest, options)
        for job in _without_a_choice(choices, found, anywhere, facts, options):
            numbers[job::jobs] = [anywhere] * len(facts.agents)

    counts = "A first choice costs 1, a second 2, and so on"
    if scale.figures:
        counts = f"The choices count {', '.join(map(str, scale.given))}"
    rest = "is forbidden" if scale.last_resort is None else f"costs {options.last_resort or scale.last_resort}"
    facts.report.notes.append(f"{counts}. What was not chosen {rest}.")
    facts.report.applied["choice_costs"] = options.choice_costs

    def place(pair: int) -> str:
        owner = pair % jobs if side == Role.JOB else pair // jobs
        return choices[0].place(choices[0].owners.index(owner) if owner in choices[0].owners else 0)

    if scale.is_of_points:
        return Part(numbers, place, Direction("max", "", is_stated=True), "score")
    return Part(numbers, place, Direction("min", "", is_stated=True), "rank total")


def _scale(options: Options, is_a_grid: bool) -> _Scale:
    """The words in a ranking grid may also have a `worth`."""
    costs = [option_number(text, "choice_costs") for text in options.choice_costs.split(",") if text.strip()]
    last_resort = option_number(options.last_resort, "last_resort") if options.last_resort else None
    if costs or not is_a_grid:
        return _Scale(dict(enumerate(costs, 1)), last_resort)
    figures = {}
    for word, text in named_entries(options.worth).items():
        figure = None if text.casefold() in ("none", "forbidden") else option_number(text, "worth")
        if rank := rank_of(word):
            figures[rank] = figure
        elif word.casefold() == BLANK and last_resort is None:
            last_resort = figure
    return _Scale(figures, last_resort)


def _worse_than_any_choice(scale: _Scale, lowest: int, options: Options) -> Decimal:
    if scale.last_resort is not None:
        return scale.last_resort
    figures = scale.given or [Decimal(1), Decimal(lowest)]
    is_maximised = options.sense == "max" if options.sense else scale.is_of_points
    return min(figures) - 1 if is_maximised else max(figures) + 1


def _without_a_choice(
    choices: Sequence[Fact], found: Sequence[_Choice], cost: Decimal, facts: Facts, options: Options
) -> list[int]:
    """The jobs that may go anywhere. If jobs may stay out, a row without a choice says that this one does."""
    have_chosen = {each.chooser for each in found}
    have_a_row = {owner for fact in choices for owner in fact.owners}
    absent = [job for job in range(len(facts.jobs)) if job not in have_a_row]
    empty = sorted(have_a_row - have_chosen)
    if options.last_resort or options.unassigned in ("allow", "fewest"):
        empty = []
    for jobs, cause in ((absent, "On the list, but never answered"), (empty, "Without any choice")):
        if jobs:
            names = some_of([facts.jobs[job] for job in jobs], _MOST_NAMED)
            facts.report.doubt(Topic.JOBS, f"{cause}: {names}. They may be placed anywhere, which counts {cost}.")
    return [*absent, *empty]


class _Reader:
    """Finds whom each cell names."""

    def __init__(self, columns: Sequence[Fact], facts: Facts, options: Options) -> None:
        self._columns = columns
        self._facts = facts
        self._options = options
        self._names = facts.names[OTHER_SIDE[columns[0].side]]
        self._named: dict[Cell, list[int | str]] = {}
        self._doubts: list[str] = []
        self._labels_of: dict[int, dict[str, str]] = defaultdict(dict)  # Those that are more than its name
        self._strangers: dict[str, str] = {}  # The first place of each
        self._lists = [fact for fact in columns if not fact.name]
        cells = {cell for fact in self._lists for cell in fact.raw if not is_marker(cell)}
        are_figures = bool(cells) and all(text_of(cell).isdecimal() for cell in cells)
        self._is_by_position = are_figures and self._names.are_unnumbered

    def choices(self) -> Iterator[_Choice]:
        if self._is_by_position:
            first = quoted(self._names.listed[0])
            text = f"The choices are numbers, and were read as places in the list: 1 is {first}."
            self._facts.report.doubt(Topic.GOAL, text)
        for fact in self._columns:
            if fact.name:
                yield from self._of_ranks(fact)
        for rank, fact in zip(self._ranks(), self._lists, strict=True):
            yield from self._of_names(fact, rank)
        self._say_what_is_doubtful()

    def _ranks(self) -> list[int]:
        """Each column's rank is in its heading. If somebody would then have one rank twice, their order counts."""
        ranks = ranks_of_headings([fact.headings[0] for fact in self._lists])
        given = [
            (rank, owner)
            for rank, fact in zip(ranks, self._lists, strict=True)
            for owner, cell in zip(fact.owners, fact.raw, strict=True)
            if cell != ""
        ]
        if 0 in ranks or len(set(given)) < len(given):
            return list(range(1, len(ranks) + 1))
        return ranks

    def _of_ranks(self, fact: Fact) -> Iterator[_Choice]:
        chosen = self._meant_by(fact.name)
        if isinstance(chosen, str):
            self._strangers.setdefault(chosen, fact.place(0))
            return
        for index, (owner, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
            if is_marker(cell) or text_of(cell).casefold() == self._options.forbidden.casefold():
                continue
            if rank := rank_of(cell):
                yield _Choice(owner, chosen, rank)
            elif len(self._facts.problems) < MAX_PROBLEMS:
                self._facts.problems.append(f"{fact.place(index)}: {quoted(text_of(cell))} is not a rank, such as 1st.")

    def _of_names(self, fact: Fact, rank: int) -> Iterator[_Choice]:
        is_one_list = len(self._lists) == 1
        for index, (owner, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
            if cell not in self._named:
                self._named[cell] = self._named_in(cell, fact.place(index))
            for offset, chosen in enumerate(self._named[cell]):
                if isinstance(chosen, int):
                    yield _Choice(owner, chosen, rank + offset if is_one_list else rank)

    def _named_in(self, cell: Cell, place: str) -> list[int | str]:
        if is_marker(cell) and self._names.find(cell) is None:
            if may_be_a_name(cell):
                text = f"{place}: {quoted(cell)} was read as no choice. If it is a name, give it a capacity of its own."
                self._doubts.append(text)
            return []
        items = items_in(cell)
        are_all_known = len(items) > 1 and all(map(self._is_certain, items))
        is_one = self._names.referred_to(cell) is not None or (not are_all_known and self._is_one_label(cell))
        found = [self._meant_by(text_of(cell))] if is_one else list(map(self._meant_by, items))
        for stranger in (each for each in found if isinstance(each, str)):
            self._strangers.setdefault(stranger, place)
        return found

    def _is_certain(self, label: str) -> bool:
        if self._names.referred_to(label) is not None:
            return True
        meant = self._names.meant_by(label)
        return meant is not None and meant.is_certain

    def _is_one_label(self, cell: Cell) -> bool:
        """A title may hold a comma or an "and"."""
        text = text_of(cell)
        if len(self._lists) == 1 and len(items_in(cell)) > 1:
            return ";" not in text and self._is_certain(text) and not any(map(self._is_certain, items_in(cell)[1:]))
        return self._names.meant_by(text) is not None or not any(map(self._is_certain, items_in(cell)))

    def _meant_by(self, label: str) -> int | str:
        """What names nobody stays text."""
        names = self._names
        if (number := names.referred_to(label)) is not None:
            return number
        if self._is_by_position and len(label) <= _LONGEST_POSITION and 0 < int(label) <= len(names.listed):
            return int(label) - 1
        meant = names.meant_by(label)
        number = names.referred_to(meant.name) if meant else None
        if meant is None or number is None:
            return label
        if not meant.is_certain:
            self._doubts.append(f"{quoted(label)} was read as {quoted(names.listed[number])}, which is the nearest.")
        elif slip_key(label) != slip_key(meant.name):
            self._labels_of[number].setdefault(slip_key(label), label)
        return number

    def _say_what_is_doubtful(self) -> None:
        names = self._names
        for number, labels in self._labels_of.items():
            if len(labels) > 1:
                self._doubts.append(
                    f"{some_of(list(labels.values()))} were read as one: {quoted(names.listed[number])}."
                )
        faults = [f"{place}: {quoted(name)} is not among the {names.side}s." for name, place in self._strangers.items()]
        if self._is_the_wrong_list():
            self._facts.problems += faults[:MAX_PROBLEMS]
        else:
            self._doubts += [f"{fault} That choice was passed over." for fault in faults]
        doubt_each(list(dict.fromkeys(self._doubts)), self._facts.report)

    def _is_the_wrong_list(self) -> bool:
        named = [each for fact in self._lists for cell in fact.raw for each in self._named[cell]]
        named += [self._meant_by(fact.name) for fact in self._columns if fact.name]
        return 2 * sum(isinstance(each, str) for each in named) > len(named)
