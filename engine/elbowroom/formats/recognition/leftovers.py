"""What the other numbers of jobs and agents are, once the size, the capacity and the further measures are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from elbowroom.formats.mapping import UNEXPLAINED, Table
from elbowroom.formats.options import Options
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.rules import GUESSED, STATED, Certainty, Rule, always, any_finding, first_finding
from elbowroom.formats.recognition.skills import Skills
from elbowroom.formats.recognition.unsure import TAKES_THE_STEPS
from elbowroom.formats.roles import ABOUT_A_MEASURE, Kind, Pending, Role
from elbowroom.formats.units import amount_unit, differ, priced_per
from elbowroom.formats.vocabulary import counts_copies, names_what_is_used_up, role_of, side_word, topic_of, words_of
from elbowroom.model.errors import quoted
from elbowroom.model.rules import JOBS


@dataclass(eq=False)
class Settled:
    tables: Sequence[Table]  # The main one first
    options: Options
    size: Part | None
    capacity: Part | None
    rivals: Sequence[Part]  # Of those two. A question is about them already.
    measures: dict[str, Part]
    uses: Sequence[Part]
    skills: Skills

    @cached_property
    def nouns(self) -> dict[str, frozenset[str]]:
        """The words above the names of the jobs, of the agents and of the groups."""
        headings: dict[str, list[str]] = {Role.JOB: [], Role.AGENT: [], Role.GROUP: []}
        for table in self.tables:
            for line in table.columns[:60]:
                if line.role == Role.HEADER and table.side in headings:
                    headings[table.side].append(line.heading)
                elif line.role == Role.GROUP or (table.kind == Kind.PAIRS and line.role in headings):
                    headings[line.role].append(line.heading)
        return {side: frozenset[str]().union(*map(topic_of, found)) for side, found in headings.items()}


@dataclass(eq=False)
class _Leftover:
    part: Part
    settled: Settled

    @cached_property
    def measure(self) -> str:
        """The name of the measure that it bounds."""
        part = self.part
        measures = self.settled.measures
        if part.measure:
            return part.measure
        sharing = [name for name, use in measures.items() if use.topic & part.topic]
        if sharing:
            return min(sharing, key=lambda name: measures[name].topic != part.topic)
        return next(iter(measures)) if part.role == Role.LIMIT and len(measures) == 1 else ""


def is_a_plain_match(use: Part, bound: Part, uses: Sequence[Part]) -> bool:
    """ "Max RAM" is a limit on "RAM", and "Hours" on "Hours". But "Width" may not add up against "Width"."""
    if bound.chosen:
        return True
    are_known = role_of(bound.heading, strictly=True) and role_of(use.heading, strictly=True)
    if use.topic != bound.topic and not are_known:
        return False
    if use.chosen:
        return True
    if any(each.topic == use.topic and each.heading != use.heading for each in uses):
        return False
    return role_of(bound.heading) in (Role.CAPACITY, Role.MINIMUM) or names_what_is_used_up(use.heading)


def counts_jobs(bound: Part, tables: Sequence[Table]) -> bool:
    """ "Max orders" does, and "Max order weight" does not."""
    is_a_count = bound.heading.casefold().endswith("s") or "count" in bound.topic
    if not is_a_count or role_of(" ".join(bound.topic)) in (Role.SIZE, Role.AGENT):
        return False
    if side_word(bound.heading, Role.JOB):
        return True
    headings = [line.heading for table in tables for line in table.columns[:6] if line.role in (Role.HEADER, Role.JOB)]
    nouns = {word.removesuffix("s") for heading in headings for word in words_of(heading)}
    names_jobs = bound.table.kind == Kind.PAIRS or bound.table.is_grid
    return names_jobs and bool(bound.topic & nouns)


def _is_a_rival(line: _Leftover) -> bool:
    return line.part in line.settled.rivals


def _missing_cell(line: _Leftover, role: Role) -> str:
    """Where a line of a grid would have its capacity or its size, if it were an agent or a job."""
    part = line.part
    if part.column is None or not part.table.columns[part.column].name:
        return ""
    rows = [row for row, each in enumerate(part.table.rows) if each.role == role]
    return part.table.sheet.place(rows[0], part.column) if rows else ""


def _is_a_line_of_the_main_grid(line: _Leftover) -> bool:
    part = line.part
    main = line.settled.tables[0]
    return _is_an_unknown_line(line) and main.is_grid and part.table.name == main.name


def _is_an_unknown_line(line: _Leftover) -> bool:
    return line.part.line is not None and line.part.role == Pending.NUMBERS


def _perhaps_an_agent(line: _Leftover) -> str:
    if cell := _missing_cell(line, Role.CAPACITY):
        return f"{cell}: {quoted(line.part.heading)} has no capacity. If it is an agent, give it one"
    return "its heading does not say"


def _roles_in_the_grid(line: _Leftover) -> tuple[Role, ...]:
    likely = (Role.IGNORE, Role.SIZE) if line.settled.size else (Role.SIZE, Role.IGNORE)
    return (*likely, Role.AGENT, Role.NEEDS, Role.MEASURE, Role.VALUE)


def _may_be_a_skill(line: _Leftover) -> bool:
    return _is_an_unknown_line(line) and line.settled.skills.counterpart(line.part) is not None


def _may_be_the_size(line: _Leftover) -> bool:
    return _is_an_unknown_line(line) and line.settled.size is None and not line.settled.options.size_sheet


def _why_unused(line: _Leftover) -> str:
    return "no limit has its name" if line.settled.size else UNEXPLAINED


_OF_JOBS = (Role.SIZE, Role.VALUE, Role.NEEDS)
_USE_RULES: tuple[Rule[_Leftover, Role], ...] = (
    Rule("rival", _is_a_rival, Role.IGNORE, "a job has one size", STATED),
    Rule(
        "perhaps an agent",
        _is_a_line_of_the_main_grid,
        Role.IGNORE,
        _perhaps_an_agent,
        Certainty.UNKNOWN,
        _roles_in_the_grid,
        TAKES_THE_STEPS,
    ),
    Rule(
        "perhaps a skill",
        _may_be_a_skill,
        Role.IGNORE,
        "nothing says that it must match what the agents list",
        GUESSED,
        (Role.SKILL, *_OF_JOBS),
        TAKES_THE_STEPS,
    ),
    Rule("perhaps the size", _may_be_the_size, Role.IGNORE, UNEXPLAINED, GUESSED, _OF_JOBS, TAKES_THE_STEPS),
    Rule("unused", always, Role.IGNORE, _why_unused, STATED),
)


def is_spare_amount(part: Part) -> bool:
    """Of a line of the jobs that was left out: it holds numbers that could be added up."""
    finding = part.line.finding if part.line else None
    return finding is not None and not part.chosen and finding.rule in ("rival", "unused")


def _plainly_bounds_a_measure(line: _Leftover) -> bool:
    part = line.part
    settled = line.settled
    if part.role == Role.LIMIT or (part.chosen and line.measure):
        return True
    use = settled.measures.get(line.measure)
    return use is not None and is_a_plain_match(use, part, settled.uses)


def _bounds_a_measure(line: _Leftover) -> bool:
    return bool(line.measure)


def _shares_a_word(line: _Leftover) -> str:
    return f"its heading shares a word with {quoted(line.measure)}"


def _counts_jobs_beside_sizes(line: _Leftover) -> bool:
    return line.settled.size is not None and counts_jobs(line.part, [line.part.table])


def _stated_if_a_limit(line: _Leftover) -> Certainty:
    """A bare "Projects" may be how many an agent has already."""
    return STATED if line.part.role == Role.CAPACITY else GUESSED


def _repeats_the_capacity(line: _Leftover) -> bool:
    """The builder checks that the two agree."""
    part = line.part
    capacity = line.settled.capacity
    if part.role != Role.CAPACITY or capacity is None:
        return False
    return part.heading == capacity.heading and part.table is not capacity.table


def _counts_copies(line: _Leftover) -> bool:
    return counts_copies(line.part.heading) and line.settled.capacity is not None


def _is_a_capacity_not_chosen(line: _Leftover) -> bool:
    settled = line.settled
    was_chosen = bool(settled.options.capacity_sheet) or (settled.capacity is not None and settled.capacity.chosen)
    return line.part.role == Role.CAPACITY and was_chosen


def _is_in_a_grid(line: _Leftover) -> bool:
    return line.part.table.is_grid


def _perhaps_a_job(line: _Leftover) -> str:
    if cell := _missing_cell(line, Role.SIZE):
        return f"{cell}: {quoted(line.part.heading)} has no size. If it is a job, give it one"
    return "its heading does not say"


def _is_money(line: _Leftover) -> bool:
    return role_of(line.part.heading) == Role.VALUE


def _roles_of_a_bound(line: _Leftover) -> tuple[Role, ...]:
    if _is_money(line):
        return (Role.OPENING_COST, Role.RATE, Role.IGNORE)
    likely = (Role.MINIMUM, Role.CAPACITY) if line.settled.capacity else (Role.CAPACITY, Role.MINIMUM)
    as_a_job = (Role.JOB,) if _is_in_a_grid(line) else ()
    return (*likely, *as_a_job, Role.IGNORE, Role.BOOKED, Role.OPENING_COST, Role.MAX_JOBS)


_ABOUT_COPIES = "To have several agents of each row takes the set-up steps, or a recipe."
_BOUND_RULES: tuple[Rule[_Leftover, Role], ...] = (
    Rule("limit", _plainly_bounds_a_measure, Role.LIMIT, "it has a measure's name", STATED),
    Rule(
        "likely limit",
        _bounds_a_measure,
        Role.LIMIT,
        _shares_a_word,
        GUESSED,
        (Role.CAPACITY, Role.SKILL),
        TAKES_THE_STEPS,
    ),
    Rule(
        "count of jobs",
        _counts_jobs_beside_sizes,
        Role.MAX_JOBS,
        "its heading names the jobs",
        _stated_if_a_limit,
        (Role.MIN_JOBS,),
    ),
    Rule("capacity again", _repeats_the_capacity, Role.CAPACITY, "its heading says so", STATED),
    Rule(
        "copies",
        _counts_copies,
        Role.IGNORE,
        "it seems to say how many there are of each",
        GUESSED,
        (Role.MAX_JOBS, Role.CAPACITY),
        _ABOUT_COPIES,
    ),
    Rule("not chosen", _is_a_capacity_not_chosen, Role.IGNORE, "other capacities were chosen", STATED),
    Rule("rival", _is_a_rival, Role.IGNORE, "an agent has one capacity", STATED),
    Rule("perhaps a job", _is_in_a_grid, Role.IGNORE, _perhaps_a_job, Certainty.UNKNOWN, _roles_of_a_bound),
    Rule(
        "second capacity",
        lambda line: line.part.role == Role.CAPACITY,
        Role.IGNORE,
        "the jobs have no numbers that it could limit",
        GUESSED,
        _roles_of_a_bound,
        TAKES_THE_STEPS,
    ),
    Rule(
        "money",
        _is_money,
        Role.IGNORE,
        "nothing says what it is paid for",
        GUESSED,
        _roles_of_a_bound,
        TAKES_THE_STEPS,
    ),
    Rule("unused", always, Role.IGNORE, UNEXPLAINED, STATED),
)


def _as_it_is(line: _Leftover) -> Role:
    return Role(line.part.role)


def _is_a_least_count_of_jobs(line: _Leftover) -> bool:
    part = line.part
    settled = line.settled
    return settled.size is not None and not part.chosen and counts_jobs(part, settled.tables)


def _as_a_least_count(line: _Leftover) -> Role:
    return Role.MIN_JOBS if line.part.role == Role.MINIMUM else Role.MINIMUM_IF_USED


_MINIMUM_RULES: tuple[Rule[_Leftover, Role], ...] = (
    Rule("minimum of a measure", _plainly_bounds_a_measure, _as_it_is, "it has a measure's name", STATED),
    Rule("likely minimum of a measure", _bounds_a_measure, _as_it_is, _shares_a_word, GUESSED),
    Rule(
        "least count of jobs",
        _is_a_least_count_of_jobs,
        _as_a_least_count,
        "its heading names the jobs",
        STATED,
    ),
)


def _is_paid_for_something_else(line: _Leftover) -> bool:
    """A day rate beside weights is paid for the day, and not for each tonne."""
    size = line.settled.size
    paid_for = priced_per(line.part.heading)
    unit = amount_unit(size.heading) if size else ""
    return differ(paid_for, unit) and not {paid_for, unit} <= {"hours", "minutes"}


_RATE_RULES: tuple[Rule[_Leftover, Role], ...] = (
    Rule(
        "rate in another unit",
        _is_paid_for_something_else,
        Role.RATE,
        lambda line: f"it is for {priced_per(line.part.heading)}, and the sizes are not",
        Certainty.UNKNOWN,
        (Role.OPENING_COST, Role.RATE, Role.IGNORE),
    ),
)


def _what_it_counts(line: _Leftover) -> frozenset[str]:
    """Its words, less those of the group, the jobs and their size: "project" in a supervisor's "Max projects"."""
    settled = line.settled
    sizes = settled.size.topic if settled.size else frozenset()
    return line.part.topic - settled.nouns[Role.GROUP] - settled.nouns[Role.JOB] - sizes


def _counts_agents(line: _Leftover) -> bool:
    """ "Max topics" does, where the agents are topics. "Max per topic" does not."""
    before_per = takewhile(lambda word: word != "per", words_of(line.part.heading))
    named = {word.removesuffix("s") for word in before_per}
    return bool(named & _what_it_counts(line) & line.settled.nouns[Role.AGENT])


def _counts_something_else(line: _Leftover) -> bool:
    return bool(_what_it_counts(line))


_ABOUT_AGENTS = "A limit on how many of a group's agents are in use takes the set-up steps, or a recipe."
_GROUP_RULES: tuple[Rule[_Leftover, Role], ...] = (
    Rule(
        "counts agents",
        _counts_agents,
        Role.IGNORE,
        "it seems to count agents, and not what they take",
        GUESSED,
        lambda line: (line.part.role,),
        _ABOUT_AGENTS,
    ),
    Rule(
        "counts something else",
        _counts_something_else,
        _as_it_is,
        "it seems to count what the group's agents take together",
        GUESSED,
        (),
        _ABOUT_AGENTS,
    ),
)


def settle_leftovers(uses: Sequence[Part], bounds: Sequence[Part], settled: Settled) -> None:
    tables = settled.tables
    for part in bounds:
        line = _Leftover(part, settled)
        finding = first_finding(_BOUND_RULES, line)
        part.follow(finding, line.measure if finding.role == Role.LIMIT else "")
    for part in along(tables, Role.AGENT, Role.MINIMUM, Role.MINIMUM_IF_USED):
        line = _Leftover(part, settled)
        if found := any_finding(_MINIMUM_RULES, line):
            part.follow(found, (line.measure or JOBS) if found.role in ABOUT_A_MEASURE else "")
    for part in uses:
        part.follow(first_finding(_USE_RULES, _Leftover(part, settled)))
    of_groups = (Role.GROUP_LIMIT, Role.GROUP_MINIMUM)
    for rules, parts in (
        (_RATE_RULES, along(tables, Role.AGENT, Role.RATE)),
        (_GROUP_RULES, along(tables, Role.AGENT, *of_groups)),
        (_GROUP_RULES, along(tables, Role.GROUP, *of_groups)),
    ):
        for part in parts:
            if not part.chosen and (found := any_finding(rules, _Leftover(part, settled))):
                part.follow(found)
