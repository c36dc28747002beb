"""Which labels of the formulas' comparisons matched nothing, and which headings beside a grid name nobody.

Of the two sides of a comparison, one asks and the other offers. A choice that is no project is worth a warning, and a
project that nobody chose is not. Slips are looked for on both sides.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from elbowroom.formats.formulas.comparisons import Comparison, Labels, Source
from elbowroom.formats.formulas.scope import Scope, Side
from elbowroom.formats.formulas.table import TableColumn
from elbowroom.formats.formulas.tree import AGENT, JOB, NAME, Call, Constant, Formula, Node, Reference
from elbowroom.formats.formulas.words import BLANK_KEY, Kind, Words
from elbowroom.formats.notation import mark_of
from elbowroom.formats.recipes.strays import Strays
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import match_key, tidy
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import in_a_list, some_of

_MOST_PLACES_NAMED = 3
_FORMULA = "the formula"
_TOPICS = {"value": Topic.GOAL, "opening_cost": Topic.GOAL, "agents": Topic.AGENTS, "capacity": Topic.AGENTS}
_TOPICS |= {"size": Topic.AGENTS, "jobs": Topic.JOBS, "tables": Topic.JOBS}


@dataclass(frozen=True, eq=False)
class _Pool:
    """The labels on one side of a comparison."""

    texts: Mapping[int, str]  # By key
    keys_by_place: Mapping[str, set[int]]  # A place is as a sentence has it.
    sides: frozenset[str]
    are_names: bool
    are_all_different: bool

    @property
    def is_constant(self) -> bool:
        return set(self.keys_by_place) == {_FORMULA}

    def places_of(self, keys: Iterable[int]) -> str:
        wanted = set(keys)
        return in_a_list([place for place, own in self.keys_by_place.items() if own & wanted], _MOST_PLACES_NAMED)

    def share_among(self, other: "_Pool") -> float:
        return len(self.texts.keys() & other.texts.keys()) / len(self.texts)


class UnmatchedFinder:
    def __init__(self, scope: Scope, strays: Strays, report: ImportReport, typed: Sequence[str]) -> None:
        """`scope` has both sides, and its formulas have been worked out. `typed` names the recipe's own tables."""
        self._typed = set(map(match_key, typed))
        self._scope = scope
        self._words = scope.words
        self._strays = strays
        self._report = report
        self._name_keys = {side: _name_keys(members) for side, members in scope.sides.items()}

    def report_labels(self) -> None:
        by_formula: dict[Formula, list[Comparison]] = defaultdict(list)
        for comparison in self._scope.comparisons.values():
            by_formula[comparison.formula].append(comparison)
        for formula, comparisons in by_formula.items():
            pools = [(self._pool([each.wanted]), self._pool(each.among)) for each in comparisons]
            # Another part of the formula may deal with a label, as in OR(job[Site] = "Any", ISIN(job[Site], ...)).
            matched: dict[str, set[int]] = defaultdict(set)
            for one, other in (*pools, *(pair[::-1] for pair in pools)):
                for place, keys in one.keys_by_place.items():
                    matched[place] |= keys & other.texts.keys()
            exceptions = self._keys_of_exceptions(formula)
            for comparison, (wanted, among) in zip(comparisons, pools, strict=True):
                if not wanted.texts or not among.texts:
                    continue
                asking = _asking(comparison.function, wanted, among)
                if comparison.wanted.source in exceptions:
                    asking = [pool for pool in asking if pool is not wanted]
                self._report_comparison(asking, _topic_of(formula), wanted, among, matched)

    def _keys_of_exceptions(self, formula: Formula) -> set[Node]:
        """A typed table lists only the exceptions, if IFBLANK says what holds for the rest."""
        keys: set[Node] = set()
        for node in formula.root.walk():
            inner = node.arguments[0] if isinstance(node, Call) and node.function == "IFBLANK" else None
            if isinstance(inner, Call) and inner.function == "LOOKUP":
                table = inner.arguments[0]
                if isinstance(table, Constant) and match_key(table.text) in self._typed:
                    keys.update(inner.arguments[3::2])
        return keys

    def _report_comparison(
        self, asking: Sequence[_Pool], topic: Topic, wanted: _Pool, among: _Pool, matched: Mapping[str, set[int]]
    ) -> None:
        left = {pool: _left_over(pool, matched) for pool in (wanted, among)}
        should_match = bool(asking) or {JOB, AGENT} <= wanted.sides | among.sides
        matches_nothing = not any(matched[place] for pool in (wanted, among) for place in pool.keys_by_place)
        # A slip is more likely in a cell than among the names, or in the formula.
        pools = sorted([wanted, among], key=lambda pool: (pool.are_names or pool.is_constant, pool not in asking))
        if should_match and matches_nothing and all(left.values()):
            here, there = (f"{each.places_of(each.texts)}, such as {quoted(_first(each.texts))}" for each in pools)
            self._report.doubt(topic, f"Nothing in {here}, matches anything in {there}.")

        for own, other in (pools, pools[::-1]):
            strays = left[own]
            slips = self._slips(own, strays, other, left[other], is_asking=own in asking)
            if strays and own in asking:
                self._strays.warn(_sentence(own, strays, other), list(strays.values()), slips)
            if not matches_nothing or not should_match:
                self._strays.doubt(topic, slips, own.places_of(key for key in strays if strays[key] in slips))

    def _slips(
        self, own: _Pool, strays: Mapping[int, str], other: _Pool, its_strays: Mapping[int, str], is_asking: bool
    ) -> dict[str, str]:
        """BEng is no slip for MEng merely because no project is only for BEng, nor Anna for Anne if both exist."""
        if own.are_names or own.is_constant:
            return self._strays.slips(list(strays.values()), list(its_strays.values())) if its_strays else {}
        if is_asking:
            return self._strays.slips(list(strays.values()), list(other.texts.values()))
        taken = [text for key, text in other.texts.items() if key not in its_strays]
        return self._strays.slips(list(strays.values()), list(its_strays.values()), taken)

    def _pool(self, parts: Sequence[Labels]) -> _Pool:
        texts: dict[int, str] = {}
        keys_by_place: dict[str, set[int]] = defaultdict(set)
        for part in parts:
            keys = self._words.keys(part.ids).tolist()
            keys_by_place[self._place_of(part.source)].update(keys)
            for key, word in zip(keys, part.ids.tolist(), strict=True):
                texts.setdefault(key, tidy(self._words.texts[word]))
        sides = frozenset().union(*(part.source.varies_by for part in parts if isinstance(part.source, Node)))
        members = [side for side in self._scope.sides if sides == {side} and len(parts) == 1]
        is_a_cell = isinstance(parts[0].source, Reference)
        are_names = is_a_cell and any(set(texts) in self._name_keys[side] for side in members)
        are_all_different = is_a_cell and any(len(texts) == self._scope.length(side) for side in members)
        return _Pool(texts, keys_by_place, sides, are_names, are_all_different)

    def _place_of(self, source: Source) -> str:
        if not isinstance(source, Node):
            table, heading = source
            return f"{quoted(heading)} of {quoted(table)}"
        places = []
        for node in source.walk():
            if isinstance(node, Call) and node.function == "LOOKUP" and isinstance(node.arguments[0], Constant):
                return quoted(node.arguments[0].text)
            if isinstance(node, Reference):
                places.append(self._place_of_cells(node))
        return in_a_list(list(dict.fromkeys(places)), _MOST_PLACES_NAMED) or _FORMULA

    def _place_of_cells(self, reference: Reference) -> str:
        members = self._scope.sides.get(reference.side)
        if members is None:
            return quoted(reference.heading)
        table = quoted(members.table.name)
        if reference.placeholder:
            return f"the names of {table}" if reference.placeholder == NAME else table
        column = members.table.find(reference.heading)
        is_joined = column is not None and column.source.sheet is not members.table.sheet
        return quoted(reference.heading) if is_joined else f"{quoted(reference.heading)} of {table}"

    def report_grid_headings(self, formulas: Sequence[Formula]) -> None:
        """A column that looks like the grid's own, but is headed by nobody, may be an agent that was forgotten."""
        references = [node for formula in formulas for node in formula.root.walk() if isinstance(node, Reference)]
        grids = {each.side: each for each in references if each.placeholder in (JOB, AGENT)}
        for side, reference in grids.items():
            table = self._scope.sides[side].table
            others = self._scope.sides[reference.placeholder]
            grid = {self._scope.grid_column(reference, other) for other in range(len(others.names))}
            named = self._scope.headings_named(references, side)
            used = {table.find(heading) for heading in (*named, *self._scope.periods)}
            spare = [column for column in table.columns[1:] if column not in grid and column not in used]
            headings = [column.heading for column in _like(list(filter(None, grid)), spare, self._words)]
            if not headings:
                continue
            where = f"the headings of {quoted(table.name)}"
            slips = self._strays.slips(headings, others.names)
            text = f"{some_of(headings)} in {where} {_matches(headings)} no name of {quoted(others.table.name)}."
            self._strays.warn(text, headings, slips)
            self._strays.doubt(Topic.GOAL, slips, where)


def _asking(function: str, wanted: _Pool, among: _Pool) -> list[_Pool]:
    """Those whose every label should be matched."""
    if function == "LOOKUP":
        return [wanted, among] if wanted.are_names else [wanted]
    if wanted.are_names != among.are_names and wanted.sides != among.sides:
        return [among if wanted.are_names else wanted]
    if function not in ("MATCH", "ISIN"):
        return []
    if among.is_constant:
        return [wanted] if function == "MATCH" else []
    if wanted.sides == {AGENT} and JOB in among.sides:
        return [among]
    if JOB in wanted.sides and AGENT in among.sides:
        are_ids = wanted.are_all_different and wanted.share_among(among) < among.share_among(wanted)
        return [among if are_ids and function == "ISIN" and len(wanted.texts) > 2 * len(among.texts) else wanted]
    return []


def _left_over(pool: _Pool, matched: Mapping[str, set[int]]) -> dict[int, str]:
    """Without "no" and "none", which are meant to match nothing."""
    keys = set().union(*(own - matched[place] for place, own in pool.keys_by_place.items()))
    return {key: text for key, text in pool.texts.items() if key in keys and mark_of(text) is not False}


def _sentence(own: _Pool, strays: Mapping[int, str], other: _Pool) -> str:
    labels = list(strays.values())
    opening = f"{some_of(labels)} in {own.places_of(strays)} {_matches(labels)}"
    if other.is_constant:
        return f"{opening} none of {some_of(list(other.texts.values()))}."
    return f"{opening} nothing in {other.places_of(other.texts)}."


def _matches(labels: Sequence[str]) -> str:
    return "matches" if len(labels) == 1 else "match"


def _first(texts: Mapping[int, str]) -> str:
    return next(iter(texts.values()))


def _topic_of(formula: Formula) -> Topic:
    return _TOPICS.get(formula.place.partition(".")[0].partition("[")[0], Topic.RULES)


def _name_keys(members: Side) -> list[set[int]]:
    """With the numbers of copies and namesakes, and without them."""
    words = members.table.words
    return [{words.key(words.read(name)) for name in set(names)} for names in (members.names, members.row_names)]


def _like(grid: Sequence[TableColumn], spare: Sequence[TableColumn], words: Words) -> list[TableColumn]:
    """Those whose cells might all stand in the grid: its words, or numbers within its range."""
    if not grid or not spare:
        return []
    ids = np.flatnonzero(np.bincount(np.concatenate([column.ids for column in grid])))
    keys = set(words.keys(ids).tolist())
    numbers = [words.number(word) for word in ids[words.kinds(ids) == Kind.NUMBER].tolist()]
    least = min(numbers, default=np.inf)
    most = max(numbers, default=-np.inf)

    def fits(word: int) -> bool:
        return words.key(word) in keys or (words.kind(word) == Kind.NUMBER and least <= words.number(word) <= most)

    def is_like(column: TableColumn) -> bool:
        filled = [word for word in set(column.ids.tolist()) if words.key(word) != BLANK_KEY]
        return bool(filled) and all(map(fits, filled))

    sheets = {id(column.source.sheet) for column in grid}
    return [column for column in spare if id(column.source.sheet) in sheets and is_like(column)]
