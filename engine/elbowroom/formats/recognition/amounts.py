"""Matches what jobs use with what agents have, across all tables: weights with the most weight, hours with hours."""

from collections.abc import Iterator, Sequence

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.attributes import TEXT, UNKNOWN_NUMBERS
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.units import amount_unit, differ, priced_per
from elbowroom.formats.vocabulary import is_doubtful, role_of, side_word, words_of
from elbowroom.model.errors import quoted


def _grids(tables: Sequence[Table]) -> Iterator[Part]:
    for table in (each for each in tables if each.is_grid):
        bands: dict[tuple[str, str], list[Line]] = {}
        for line in map(table.columns.__getitem__, table.crossing):
            bands.setdefault((line.holds, line.band if line.holds else ""), []).append(line)
        for (holds, band), lines in bands.items():
            role, _, name = (holds or table.holds).partition(":")
            heading = name or table.measure or band or _heading_of(table)
            if role in ("size", "value_and_size", "measure", "measure?"):
                role = UNKNOWN_NUMBERS if role == "measure?" else role
                yield Part(
                    table, heading, role, band=lines if holds else [], chosen=role in ("measure", "value_and_size")
                )


def _heading_of(table: Table) -> str:
    own = [each for each in table.headings if role_of(each, strictly=True) not in ("job", "agent")]
    return next((each for each in own if role_of(each) == "size"), own[0] if own else table.name)


def settle_amounts(tables: Sequence[Table], proposal: Proposal) -> None:
    uses = [*along(tables, "job", "size", "measure", UNKNOWN_NUMBERS), *_grids(tables)]
    bounds = list(along(tables, "agent", "capacity", "limit", UNKNOWN_NUMBERS))
    bounds = [each for each in bounds if each.table.kind != "pairs" or each.role != UNKNOWN_NUMBERS]
    bounds = [each for each in bounds if not _settle_a_group(each, tables)]
    for use in uses:
        if use.role == "measure":
            use.become("measure", _own_name(use) or measure_name(use.heading))
    size, capacity = _settle_the_size(uses, bounds, proposal)
    for use in uses:
        is_open = use is not size and use.role in ("size", UNKNOWN_NUMBERS)
        if is_open and any(use.topic & each.topic for each in bounds if each is not capacity):
            use.become("measure", measure_name(use.heading))
    measures = {_own_name(use): use for use in uses if use.role == "measure"}
    has_sizes = size is not None
    for bound in bounds:
        if bound is not capacity:
            _settle_a_bound(bound, capacity, measures, has_sizes, proposal)
    for bound in along(tables, "agent", "minimum", "minimum_if_used"):
        name = _own_name(bound) or next((name for name, use in measures.items() if use.topic & bound.topic), "")
        counts_jobs = has_sizes and not name and not bound.chosen and _counts_jobs(bound, tables)
        bound.become(
            "min_jobs" if counts_jobs and bound.role == "minimum" else bound.role,
            "jobs" if counts_jobs and bound.role != "minimum" else name,
        )
    for use in uses:
        if use is not size and use.role in ("size", UNKNOWN_NUMBERS):
            _settle_a_leftover(use, tables[0], size, proposal)
    for rate in along(tables, "agent", "rate"):
        _check_a_rate(rate, size, proposal)
    proposal.report.measures = list(measures)


def _check_a_rate(rate: Part, size: Part | None, proposal: Proposal) -> None:
    """A day rate beside weights is paid for the day, and not for each tonne."""
    unit, own = priced_per(rate.heading), amount_unit(size.heading) if size else ""
    is_time = {unit, own} <= {"hours", "minutes"}
    if not rate.chosen and rate.column is not None and differ(unit, own) and not is_time:
        cause = f"{rate.title} is for {unit}, and the sizes are in {own}. What is it?"
        proposal.ask_about_line(rate.table.sheet, rate.column, cause, ("opening_cost", "rate", "ignore"))


def measure_name(heading: str) -> str:
    name = heading.partition("(")[0].partition("[")[0].strip()[:100] or "Measure"
    return f"{name} (further)" if name in ("size", "jobs") else name


def _own_name(amount: Part) -> str:
    if amount.column is not None:
        return amount.table.columns[amount.column].name if amount.role != UNKNOWN_NUMBERS else ""
    return amount.band[0].holds.partition(":")[2] if amount.band else amount.table.measure


def _counts_jobs(bound: Part, tables: Sequence[Table]) -> bool:
    nouns = {
        each.removesuffix("s")
        for table in tables
        for line in table.columns[:6]
        if line.role in ("header", "job")
        for each in words_of(line.heading)
    }
    is_of_jobs = bound.table.kind == "pairs" or bound.table.is_grid
    return (
        bool(side_word(bound.heading, "job") or (is_of_jobs and bound.topic & nouns))
        and role_of(" ".join(bound.topic)) not in ("size", "agent")
        and (bound.heading.casefold().endswith("s") or "count" in bound.topic)
    )


def _settle_the_size(uses: list[Part], bounds: list[Part], proposal: Proposal) -> tuple[Part | None, Part | None]:
    """The size and the capacity that belong together."""

    def partners(one: Part, others: list[Part]) -> list[Part]:
        return [each for each in others if one.topic & each.topic]

    sizes = [each for each in uses if each.role in ("size", "value_and_size")]
    sizes = [each for each in sizes if each.chosen] or sizes
    capacities = [each for each in bounds if each.role == "capacity"]
    named = proposal.options.capacity_sheet.casefold()
    capacities = (
        [each for each in capacities if each.chosen]
        or [each for each in capacities if named and each.table.name.casefold() == named]
        or capacities
    )
    if sizes:
        counting = [each for each in capacities if not each.chosen and _counts_jobs(each, [each.table])]
        capacities = [each for each in capacities if each not in counting]
    matched = [
        (use, bound)
        for use in sizes or uses
        for bound in partners(use, capacities or bounds)
        if use.role != "measure" and bound.role != "limit"
    ]
    loose_sizes = [each for each in sizes if not partners(each, bounds)]
    loose_capacities = [each for each in capacities if not partners(each, uses)]
    size: Part | None
    capacity: Part | None
    if (
        matched
        and not (loose_capacities and (loose_sizes or not sizes))
        and not (sizes and sizes[0].chosen and loose_sizes)
    ):
        size, capacity = matched[0]
    else:
        candidates = loose_sizes or sizes
        if len(candidates) == 1 and not candidates[0].chosen and amount_unit(candidates[0].heading):
            # A duration beside a count of desks may not be what fills them.
            unknown = [each for each in uses if each.role == UNKNOWN_NUMBERS and not partners(each, bounds)]
            is_counted = not any(amount_unit(each.heading) for each in bounds)
            candidates = [*unknown, *candidates] if is_counted and not candidates[0].table.is_grid else candidates
        size = _one_of(candidates, "size", "A job has one size, and several headings look like it.", proposal)
        cause = "An agent has one capacity, and several lines look like it."
        capacity = _one_of(loose_capacities or capacities * (size is None), "capacity", cause, proposal)
    if capacity is None and not proposal.options.capacity:
        margins = [each for each in bounds if each.table.is_grid and role_of(each.heading) == "size"]
        if size and len(margins) == 1 and amount_unit(margins[0].heading):  # "Contracted hours", below the jobs
            margins[0].become("capacity")
            return size, margins[0]
        lists = [each for each in bounds if each.role == UNKNOWN_NUMBERS and not each.table.is_grid]
        lists = [each for each in lists if not partners(each, uses)]
        lists = [each for each in lists if role_of(each.heading) in ("size", None)]
        lists = [each for each in lists if role_of(each.heading, strictly=True)] or lists
        capacity = _one_of(lists, "capacity", "Which numbers are the capacities?", proposal)
        if capacity and capacity.heading and role_of(capacity.heading) != "size":
            proposal.report.warnings.append(f"{capacity.title} was read as the capacities.")
    if size and size.role == UNKNOWN_NUMBERS:
        size.become("size")
    if capacity:
        capacity.become("capacity")
    return size, capacity


def _one_of(found: list[Part], role: str, cause: str, proposal: Proposal) -> Part | None:
    sure = [each for each in found if role_of(each.heading, strictly=True) == role and not is_doubtful(each.heading)]
    found = sure if len(sure) == 1 and role == "capacity" else found
    is_repeated = len({each.heading for each in found}) == 1 and len({each.table.name for each in found}) == len(found)
    if len(found) > 1 and not is_repeated and not found[0].chosen:
        proposal.ask_roles(cause, {(each.key(proposal), role): quoted(each.heading or each.title) for each in found})
    return found[0] if found else None


def _settle_a_bound(
    bound: Part, capacity: Part | None, measures: dict[str, Part], has_sizes: bool, proposal: Proposal
) -> None:
    name = _own_name(bound) or next((name for name, use in measures.items() if use.topic & bound.topic), "")
    if bound.role == "limit" and not name and len(measures) == 1:
        name = next(iter(measures))
    if name or bound.role == "limit":
        bound.become("limit", name)
    elif has_sizes and _counts_jobs(bound, [bound.table]):
        bound.become("max_jobs")
    elif (
        bound.role == "capacity"
        and capacity
        and bound.heading == capacity.heading
        and bound.table is not capacity.table
    ):
        return  # Given twice, so the builder checks that they agree.
    elif bound.role == "capacity" and (capacity is None or capacity.chosen or proposal.options.capacity_sheet):
        bound.become("ignore", why="other capacities were chosen")
    elif bound.role == "capacity" and proposal.questions:
        bound.become("ignore", why="an agent has one capacity")
    elif bound.role == "capacity" or bound.table.is_grid or role_of(bound.heading) == "value":
        is_money = role_of(bound.heading) == "value"
        others = ("minimum", "capacity") if capacity else ("capacity", "minimum")
        roles = ("opening_cost", "rate", "ignore") if is_money else (*others, "ignore", "booked", "opening_cost", "job")
        assert bound.column is not None
        proposal.ask_about_line(bound.table.sheet, bound.column, f"What is {_lowered(bound.title)}?", roles)
        bound.become("ignore", why="nothing says what it is")
    else:
        bound.become("ignore", why="nothing says what it is")


def _lowered(title: str) -> str:
    return title[:1].lower() + title[1:]


def _settle_a_leftover(use: Part, main: Table, size: Part | None, proposal: Proposal) -> None:
    """Numbers for each job that no limit answers to."""
    table = use.table
    is_main_grid = main.is_grid and table.name == main.name and use.column is not None
    if use.column is not None and use.role == UNKNOWN_NUMBERS and is_main_grid:
        capacities = [row for row, line in enumerate(table.rows) if line.role == "capacity"]
        cause = f"What is {_lowered(use.title)}?"
        if capacities and table.columns[use.column].name:
            cause = (
                f"{table.sheet.place(capacities[0], use.column)}: {quoted(use.heading)} has no capacity. "
                "If it is an agent, give it one. If not, what is it?"
            )
        roles = ("ignore", "size") if size else ("size", "ignore")
        proposal.ask_about_line(table.sheet, use.column, cause, (*roles, "agent", "needs", "measure"))
    elif use.column is not None and use.role == UNKNOWN_NUMBERS and size is None and not proposal.options.size_sheet:
        proposal.ask_about_line(
            table.sheet, use.column, f"What is {_lowered(use.title)}?", ("size", "ignore", "value", "needs")
        )
    use.become("ignore", why="no limit has its name" if size else "nothing says what it is")


def _settle_a_group(bound: Part, tables: Sequence[Table]) -> bool:
    """ "Supervisor limit" beside "Supervisor" is a limit for each supervisor."""
    if bound.chosen or role_of(bound.heading) != "capacity":
        return False
    for group in along([bound.table], "agent", TEXT, "group"):
        if group.table.side == bound.table.side and group.topic and group.topic <= bound.topic:
            group.become("group")
            bound.become("group_limit")
            for least in along([bound.table], "agent", "minimum"):
                if group.topic <= least.topic and not least.chosen:
                    least.become("group_minimum")
            return True
    return False
