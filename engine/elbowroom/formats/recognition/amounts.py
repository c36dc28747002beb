"""Matches what jobs use with what agents have, across all tables: weights with the most weight, hours with hours.

A use is numbers of the jobs, and a bound is numbers of the agents. One use is the size, and one bound the capacity.
Other uses that a bound answers to are further measures. What remains is for leftovers.py.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.leftovers import Settled, counts_jobs, is_a_plain_match, settle_leftovers
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.rules import GUESSED, STATED, Finding, Rule, best_fits
from elbowroom.formats.recognition.skills import Skills
from elbowroom.formats.recognition.unsure import TAKES_THE_STEPS
from elbowroom.formats.roles import Kind, Pending, Role
from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import counts_copies, is_doubtful, quantity_of, role_of
from elbowroom.model.errors import quoted

_SIZES = (Role.SIZE, Role.VALUE_AND_SIZE)
_CHOSEN_SKILL = Finding("counterpart", Role.SKILL, "it matches the skills that you chose", STATED)
_GROUP = Finding("group", Role.GROUP, "a limit has its name", STATED)
_GROUP_LIMIT = Finding("group's limit", Role.GROUP_LIMIT, "its heading names the group", STATED)
_GROUP_MINIMUM = replace(_GROUP_LIMIT, role=Role.GROUP_MINIMUM)
_PARTNERED = Finding("partnered", Pending.NUMBERS, "the other side has numbers of that name", STATED)
_MEASURE = Finding("measure", Role.MEASURE, "a limit has its name", STATED)


def _partners(part: Part, others: Sequence[Part]) -> list[Part]:
    """Those whose headings share a word with it, the closest first. "Max CPU" of a job is not what it uses."""
    found = [each for each in others if part.topic & each.topic]
    return sorted(found, key=lambda each: (each.topic != part.topic, _is_a_peak(each)))


def _is_a_peak(part: Part) -> bool:
    return part.table.side == Role.JOB and role_of(part.heading) in (Role.CAPACITY, Role.MINIMUM)


@dataclass(eq=False)
class _Amounts:
    uses: list[Part]
    bounds: list[Part]
    proposal: Proposal
    size: Part | None = None

    @cached_property
    def sizes(self) -> list[Part]:
        """The uses that are called so, by the user if by anybody."""
        found = [each for each in self.uses if each.role in _SIZES]
        return [each for each in found if each.chosen] or found

    @cached_property
    def capacities(self) -> list[Part]:
        """The bounds that are called so, less those that count jobs beside sizes, or copies of an agent."""
        found = [each for each in self.bounds if each.role == Role.CAPACITY]
        if chosen := [each for each in found if each.chosen]:
            return chosen
        sheet = self.proposal.options.capacity_sheet.casefold()
        found = [each for each in found if sheet and each.table.name.casefold() == sheet] or found
        found = [each for each in found if not counts_copies(each.heading)] or found
        return [each for each in found if not (self.sizes and counts_jobs(each, [each.table]))]

    @cached_property
    def lone_sizes(self) -> list[Part]:
        return [each for each in self.sizes if not _partners(each, self.bounds)]

    @cached_property
    def lone_capacities(self) -> list[Part]:
        return [each for each in self.capacities if not _partners(each, self.uses)]

    @cached_property
    def pair(self) -> tuple[Part, Part] | None:
        """A use and a bound that share a word, unless a size and a capacity that share none come first."""
        if self.lone_sizes and (self.lone_capacities or self.sizes[0].chosen):
            return None
        # "Places" are filled by whole jobs. "Max power" is about something that the jobs do not give.
        if not self.sizes and any(each.chosen or role_of(each.heading, strictly=True) for each in self.lone_capacities):
            return None
        uses = [each for each in self.sizes or self.uses if each.role != Role.MEASURE]
        bounds = [each for each in self.capacities or self.bounds if each.role != Role.LIMIT]
        for use in uses:
            for bound in _partners(use, bounds):
                return _partners(bound, uses)[0], bound
        return None


@dataclass
class _Candidate:
    part: Part
    among: _Amounts


def _is_paired(line: _Candidate) -> bool:
    return line.part in (line.among.pair or ())


def _is_plainly_paired(line: _Candidate) -> bool:
    pair = line.among.pair
    return pair is not None and line.part in pair and is_a_plain_match(*pair, line.among.uses)


def _may_fill_a_count(line: _Candidate) -> bool:
    """A duration beside a count of desks may not be what fills them, so unknown numbers compete with it."""
    part = line.part
    among = line.among
    sizes = among.lone_sizes or among.sizes
    if len(sizes) != 1 or sizes[0].chosen or sizes[0].table.is_grid or not amount_unit(sizes[0].heading):
        return False
    if any(amount_unit(each.heading) for each in among.bounds):
        return False
    return part is sizes[0] or (part.role == Pending.NUMBERS and not _partners(part, among.bounds))


def _is_of_another_quantity(line: _Candidate) -> bool:
    """Such as a budget, beside sizes in hours."""
    part = line.part
    among = line.among
    if among.size is None or among.lone_capacities != [part] or part.chosen:
        return False
    quantities = {quantity_of(part.heading), quantity_of(among.size.heading)}
    return len(quantities) == 2 and "" not in quantities


def _is_a_clear_lone_capacity(line: _Candidate) -> bool:
    heading = line.part.heading
    is_clear = role_of(heading, strictly=True) == Role.CAPACITY and not is_doubtful(heading)
    return is_clear and line.part in line.among.lone_capacities


def _is_a_capacity_without_sizes(line: _Candidate) -> bool:
    return line.among.size is None and line.part in line.among.capacities


def _is_a_margin_in_the_sizes_unit(line: _Candidate) -> bool:
    """Such as "Contracted hours", below the jobs."""
    among = line.among
    if among.size is None or among.proposal.options.capacity:
        return False
    margins = [each for each in among.bounds if each.table.is_grid and role_of(each.heading) == Role.SIZE]
    return margins == [line.part] and bool(amount_unit(line.part.heading))


def _is_spare_in_a_list(line: _Candidate) -> bool:
    part = line.part
    among = line.among
    if among.proposal.options.capacity or part.role != Pending.NUMBERS or part.table.is_grid:
        return False
    return role_of(part.heading) in (Role.SIZE, None) and not _partners(part, among.uses)


def _is_an_amount_in_a_list(line: _Candidate) -> bool:
    return _is_spare_in_a_list(line) and role_of(line.part.heading, strictly=True) == Role.SIZE


_OTHER_BOUNDS = (Role.MINIMUM, Role.MAX_JOBS, Role.OPENING_COST, Role.RATE, Role.BOOKED)
_SIZE_RULES: tuple[Rule[_Candidate, Role], ...] = (
    Rule("plain pair", _is_plainly_paired, Role.SIZE, "the capacities have its name", STATED),
    Rule(
        "likely pair",
        _is_paired,
        Role.SIZE,
        "the capacities' heading shares a word with it",
        GUESSED,
        (Role.VALUE, Role.SKILL),
    ),
    Rule("beside a count", _may_fill_a_count, Role.SIZE, "it may be what fills the capacities", GUESSED),
    Rule("lone size", lambda line: line.part in line.among.lone_sizes, Role.SIZE, "its heading says so", STATED),
    Rule("any size", lambda line: line.part in line.among.sizes, Role.SIZE, "its heading says so", STATED),
)
_CAPACITY_RULES: tuple[Rule[_Candidate, Role], ...] = (
    Rule("plain pair", _is_plainly_paired, Role.CAPACITY, "it has the sizes' name", STATED),
    Rule("likely pair", _is_paired, Role.CAPACITY, "the sizes' heading shares a word with it", GUESSED, _OTHER_BOUNDS),
    Rule(
        "other quantity",
        _is_of_another_quantity,
        Role.CAPACITY,
        "no other line limits the sizes, though it speaks of something else",
        GUESSED,
        _OTHER_BOUNDS,
    ),
    Rule("clear capacity", _is_a_clear_lone_capacity, Role.CAPACITY, "its heading says so", STATED),
    Rule(
        "lone capacity",
        lambda line: line.part in line.among.lone_capacities,
        Role.CAPACITY,
        "its heading says so",
        STATED,
    ),
    Rule("any capacity", _is_a_capacity_without_sizes, Role.CAPACITY, "its heading says so", STATED),
    Rule(
        "margin in a unit",
        _is_a_margin_in_the_sizes_unit,
        Role.CAPACITY,
        "no other line gives the agents an amount",
        GUESSED,
        _OTHER_BOUNDS,
    ),
    Rule(
        "amount in a list",
        _is_an_amount_in_a_list,
        Role.CAPACITY,
        "no other line gives the agents an amount",
        GUESSED,
        _OTHER_BOUNDS,
    ),
    Rule(
        "spare numbers",
        _is_spare_in_a_list,
        Role.CAPACITY,
        "the agents have no other numbers that could be",
        GUESSED,
        _OTHER_BOUNDS,
    ),
)
_SEVERAL = {
    Role.SIZE: "A job has one size, and several headings look like it.",
    Role.CAPACITY: "An agent has one capacity, and several lines look like it.",
}


def settle_amounts(tables: Sequence[Table], proposal: Proposal) -> None:
    _settle_groups(tables)
    skills = Skills(tables)
    for part in skills.wanted_by_the_user():
        part.follow(_CHOSEN_SKILL)
    _reopen_what_has_a_partner(tables)
    uses = [*along(tables, Role.JOB, Role.SIZE, Role.MEASURE, Pending.NUMBERS), *_grids(tables)]
    bounds = list(along(tables, Role.AGENT, Role.CAPACITY, Role.LIMIT, Pending.NUMBERS))
    bounds = [each for each in bounds if each.table.kind != Kind.PAIRS or each.role != Pending.NUMBERS]
    for use in uses:
        if use.role == Role.MEASURE:
            use.become(Role.MEASURE, use.measure or measure_name(use.heading))

    amounts = _Amounts(uses, bounds, proposal)
    size_fits = best_fits(_SIZE_RULES, [_Candidate(each, amounts) for each in uses])
    amounts.size = size_fits[0][0].part if size_fits else None
    capacity_fits = best_fits(_CAPACITY_RULES, [_Candidate(each, amounts) for each in bounds])
    size, size_rivals = _take_the_first(size_fits, proposal)
    capacity, capacity_rivals = _take_the_first(capacity_fits, proposal)

    other_uses = [each for each in uses if each is not size]
    other_bounds = [each for each in bounds if each is not capacity]
    for bound in other_bounds:
        for use in _partners(bound, other_uses)[:1]:
            if use.role in (Role.SIZE, Pending.NUMBERS):
                use.follow(_MEASURE, measure_name(use.heading))
    measures = {use.measure: use for use in uses if use.role == Role.MEASURE}
    proposal.report.measures = list(measures)
    settled = Settled(
        tables, proposal.options, size, capacity, [*size_rivals, *capacity_rivals], measures, uses, skills
    )
    settle_leftovers([each for each in other_uses if each.role in (Role.SIZE, Pending.NUMBERS)], other_bounds, settled)


def _reopen_what_has_a_partner(tables: Sequence[Table]) -> None:
    """Alone, "GPU needed" hints at a number of agents, and "GPU total" at a total. Together they are about GPUs."""
    uses = [each for each in along(tables, Role.JOB, Role.NEEDS) if _is_only_hinted(each)]
    totals = [each for each in along(tables, Role.AGENT, Role.IGNORE) if role_of(each.heading) == "total"]
    bounds = list(filter(_is_only_hinted, totals))
    used = {each.topic for each in (*uses, *along(tables, Role.JOB, Role.MEASURE, Pending.NUMBERS))}
    bounded = {each.topic for each in (*bounds, *along(tables, Role.AGENT, Role.CAPACITY, Role.LIMIT, Pending.NUMBERS))}
    for part in (*uses, *bounds):
        if part.topic and part.topic in used and part.topic in bounded:
            part.follow(_PARTNERED)


def _is_only_hinted(part: Part) -> bool:
    return part.line is not None and part.line.is_in_doubt and part.table.kind != Kind.PAIRS


def _tells_more(line: _Candidate, finding: Finding[Role]) -> bool:
    """Than its heading alone did. A plain pair confirms a hint, and of a loose pair the capacity is doubted."""
    part = line.part
    if part.chosen:
        return False
    if part.role != finding.role or _is_plainly_paired(line):
        return True
    return finding.role == Role.CAPACITY and not finding.is_sure


def _take_the_first(fits: list[tuple[_Candidate, Finding[Role]]], proposal: Proposal) -> tuple[Part | None, list[Part]]:
    """Gives the role to the first that fits it. Its rivals are asked about, and returned too."""
    if not fits:
        return None, []
    parts = [candidate.part for candidate, _ in fits]
    first = parts[0]
    finding = fits[0][1]
    if _tells_more(fits[0][0], finding):
        first.follow(finding)
    is_repeated = len({each.heading for each in parts}) == 1 and len({each.table.name for each in parts}) == len(parts)
    if is_repeated or first.chosen:
        return first, []
    ways: dict[tuple[str, str], str] = {
        (each.key(proposal), finding.role): quoted(each.heading or each.title) for each in parts
    }
    proposal.ask_roles(f"{_SEVERAL[finding.role]} {TAKES_THE_STEPS}", ways)
    return first, parts[1:]


def _grids(tables: Sequence[Table]) -> Iterator[Part]:
    """The grids, and their bands, that hold what jobs use."""
    for table in (each for each in tables if each.is_grid):
        bands: dict[tuple[str, str], list[Line]] = {}
        for line in map(table.columns.__getitem__, table.crossing):
            bands.setdefault((line.holds, line.band if line.holds else ""), []).append(line)
        for (holds, band), lines in bands.items():
            role, _, name = (holds or table.holds).partition(":")
            heading = name or table.measure or band or _heading_of(table)
            own_lines = lines if holds else []
            if role == Pending.MEASURE:
                yield Part(table, heading, Pending.NUMBERS, band=own_lines)
            elif role in (*_SIZES, Role.MEASURE):
                yield Part(table, heading, role, band=own_lines, chosen=role != Role.SIZE)


def _heading_of(table: Table) -> str:
    own = [each for each in table.headings if role_of(each, strictly=True) not in (Role.JOB, Role.AGENT)]
    return next((each for each in own if role_of(each) == Role.SIZE), own[0] if own else table.name)


def measure_name(heading: str) -> str:
    name = heading.partition("(")[0].partition("[")[0].strip()[:100] or "Measure"
    return f"{name} (further)" if name in ("size", "jobs") else name


def _settle_groups(tables: Sequence[Table]) -> None:
    """ "Supervisor limit" beside "Supervisor" is a limit for each supervisor."""
    for bound in along(tables, Role.AGENT, Role.CAPACITY, Role.GROUP_LIMIT):
        if bound.chosen and bound.role == Role.CAPACITY:
            continue
        texts = along([bound.table], Role.AGENT, Pending.TEXT, Role.GROUP)
        group = next((each for each in texts if each.topic and each.topic <= bound.topic), None)
        if group is None:
            continue
        group.follow(_GROUP)
        if not bound.chosen:
            bound.follow(_GROUP_LIMIT)
        for least in along([bound.table], Role.AGENT, Role.MINIMUM):
            if group.topic <= least.topic and not least.chosen:
                least.follow(_GROUP_MINIMUM)
