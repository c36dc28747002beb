"""The main table, where it is a grid: a line becomes a job or an agent only on evidence."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.mapping.account import OTHER_WORDS
from elbowroom.formats.notation import is_marker, is_number, is_unlimited, mark_of, written
from elbowroom.formats.options import AgentAmounts
from elbowroom.formats.recognition.attributes import TEXT, UNKNOWN_NUMBERS, attribute_line, left_out, pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import is_word, sample
from elbowroom.formats.recognition.doubts import doubts
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.roles import OF_A_JOB, OF_AN_AGENT, OTHER_SIDE
from elbowroom.formats.sheets import Cell, filled, match_key, text_of
from elbowroom.formats.vocabulary import is_doubtful, is_identifier, mentions, rank_in

_MAX_WORDS = 12


def scale_words(block: Block) -> set[Cell]:
    """The few words that a form offers in each of its columns, such as Keen, If needed and Cannot."""
    texts = [each for each in block.columns[:200] if each.content in ("text", "marks") and not rank_in(each.heading)]
    if sum(each.content == "numbers" and is_plain(each) for each in block.columns[:200]) > 1:
        return set()
    counts = Counter(cell for each in texts for cell in set(each.cells[:200]) if is_word(cell))
    shared = {cell for cell, count in counts.items() if count > 1}
    return shared if len(shared) <= _MAX_WORDS else set()


def is_plain(column: Column) -> bool:
    """Its heading might be a job's or an agent's name."""
    if column.pin:
        return column.pin.partition(":")[0] in ("job", "agent", "cells")
    return column.said in (None, "job", "agent") and not is_identifier(column.heading)


def holds_cells(column: Column, words: set[Cell]) -> bool:
    return column.content != "text" or 2 * sum(cell in words for cell in sample(column.cells)) >= len(
        sample(column.cells)
    )


def crossing_columns(block: Block) -> list[Column]:
    words = scale_words(block)
    return [each for each in block.columns if is_plain(each) and each.content != "blank" and holds_cells(each, words)]


def capacity_columns(block: Block, loosely: bool = False) -> list[Column]:
    if chosen := [each for each in block.columns if each.pin == "capacity"]:
        return chosen
    found = [each for each in block.columns if not each.pin and (each.hinted if loosely else each.said) == "capacity"]
    found = [each for each in found if each.content != "text" or each.said]
    return [each for each in found if not is_doubtful(each.heading)] or found * loosely


class GridReader:
    """Reads a block whose rows are the jobs."""

    def __init__(self, block: Block, proposal: Proposal, listed: dict[str, set[str]]) -> None:
        """`listed` are the names to which other tables give a capacity, for agents, or anything, for jobs."""
        self._block, self._proposal, self._listed = block, proposal, listed
        self._ways = {"agent": block, "job": block.turned}  # The one whose columns are of that side
        self._named_in_the_option = set(map(match_key, AgentAmounts.parse(proposal.options.capacity).named))
        self._words = scale_words(block.turned if block.sheet.is_turned else block)
        capacities = capacity_columns(block.turned)
        if not capacities and not listed["agent"] and not proposal.options.capacity:
            capacities = _at_the_ends(capacity_columns(block.turned, loosely=True), block.turned)
        sizes = [each for each in block.columns if each.pin == "size" or (not each.pin and each.said == "size")]
        sizes = [each for each in sizes if not each.label.band and not self._has_a_number(each, capacities, True)]
        self._vouching = {"agent": capacities, "job": sizes}

    def table(self) -> Table:
        block = self._block
        for side, way in self._ways.items():
            self._proposal.names[side] = {match_key(each.name) for each in way.columns if is_plain(each)} - {""}
        columns, rows = self._lines("agent"), self._lines("job")
        return Table(block.sheet, block.name, "jobs", rows, columns, block.headings, "value")

    def _lines(self, side: str) -> list[Line]:
        way = self._ways[side]
        lines = frame_lines(way)
        last = max((each.index for each in way.columns[-60:] if each.content != "blank"), default=-1)
        for column in way.columns:
            is_footer = column.index > last and (
                way.sheet.column_numbers[column.index] > way.sheet.column_numbers[column.index - 1] + 1
                or lines[column.index - 1].role != side
            )
            lines[column.index] = left_out(column, "it holds no numbers") if is_footer else self._line(column, side)
        members = [each for each in way.columns if lines[each.index].role == side]
        for column in _totals(members, [each for each in way.columns if lines[each.index].role == "size"]):
            lines[column.index] = left_out(column, "it holds totals")
        members = [each for each in members if lines[each.index].role == side and not each.label.band]
        if not way.header:
            for number, column in enumerate(members, 1):
                lines[column.index].name = f"Job {number}" if side == "job" else f"R{number}"
        else:
            margins = [each for each in way.columns if lines[each.index].role in OF_AN_AGENT | OF_A_JOB]
            self._ask_about_doubts(members, margins, side)
            for column in [each for each in members if each.hinted and not each.pin and mentions(each.name, "total")][
                :5
            ]:
                self._warn_of_a_total(column, side)
        return lines

    def _line(self, column: Column, side: str) -> Line:
        along, way = OTHER_SIDE[side], self._ways[side]
        if column.pin:
            return pinned_line(column, side)
        member = Line(side, column.heading, column.name, band=column.label.band)
        if column in self._vouching[along]:
            return Line("capacity" if along == "agent" else "size", column.heading)
        if way.header and way.names and way.sheet.columns[column.index] == way.sheet.columns[way.names[-1]]:
            return left_out(column, "it repeats the header")
        is_vouched = self._is_vouched(column, side)
        if column.label.band and is_plain(column):
            return member
        if column.content != "blank" and is_plain(column) and self._has_a_twin(column):
            return member
        if (
            is_vouched
            and (column.said in (None, "job", "agent", "note") or is_doubtful(column.heading))
            and column.name
        ):
            return member
        if column.heading.islower() and len(column.heading) < 3 and self._is_amid_names(column):
            return member  # Initials such as "id"
        if is_doubtful(column.heading) and column.content != "text" and self._is_a_name(column, side):
            return member
        if not is_plain(column) or (way.header and not column.name and self._is_a_counter(column)):
            line = attribute_line(column, along, self._proposal.names)
            return line if column.name or line.role != UNKNOWN_NUMBERS else left_out(column, "it numbers them")
        if not holds_cells(column, self._words):
            line = attribute_line(column, along, self._proposal.names)
            return left_out(column, OTHER_WORDS) if self._words and line.role == TEXT else line
        if (
            column.content == "marks"
            and self._has_numbers()
            and any(map(_is_a_word_for_yes_or_no, sample(column.cells)))
        ):
            return attribute_line(column, along, self._proposal.names)
        if self._vouching[side] and column.name:
            return self._unvouched(column, side, member)
        if self._listed["agent"] and side == "agent" and column.hinted not in (None, "job", "agent"):
            return attribute_line(column, along, self._proposal.names)
        return member if column.name or column.content != "blank" else left_out(column, "it is empty")

    def _unvouched(self, column: Column, side: str, member: Line) -> Line:
        """An agent without a capacity, or a job without a size."""
        if column.content == "blank":
            return left_out(column, "it holds no numbers")
        if column.hinted not in (None, "job", "agent"):
            return attribute_line(column, OTHER_SIDE[side], self._proposal.names)
        if side == "agent" and self._proposal.options.capacity and filled(column.cells) < len(column.cells) - 1:
            return member
        neighbours = column.block.columns
        is_amid_jobs = side == "job" and all(
            any(self._is_vouched(each, side) for each in part)
            for part in (neighbours[: neighbours.index(column)][-5:], neighbours[neighbours.index(column) :][:5])
        )
        return member if is_amid_jobs else Line(UNKNOWN_NUMBERS, column.heading, column.name)

    def _is_vouched(self, column: Column, side: str) -> bool:
        """An agent has a capacity. A job has a size, or its name is in another table too."""
        if self._has_a_number(column, self._vouching[side], False):
            return True
        if side == "agent" and match_key(column.name) in self._named_in_the_option:
            return True
        return match_key(column.name) in self._listed[side] and column.said in (None, "job", "agent")

    def _has_a_number(self, column: Column, crossing: Sequence[Column], only_if_doubtful: bool) -> bool:
        if only_if_doubtful and not is_doubtful(column.heading):
            return False
        cells = column.block.sheet.columns[column.index] if crossing else ()
        stated = [cells[each.index] for each in crossing]
        if any(is_number(cell) or is_unlimited(cell) for cell in stated):
            return True
        return any(not is_marker(cell) for cell in stated) and column.content == "numbers"  # The builder names it.

    def _is_a_name(self, column: Column, side: str) -> bool:
        """A word such as Max or Rent heads a margin only at the table's edge, and where none says it more clearly."""
        if match_key(column.name) in self._listed[side] or column not in _at_the_ends([column], column.block):
            return True
        return column.said == "capacity" or (column.said == "size" and any(map(is_marker, column.cells[:-1])))

    def _is_amid_names(self, column: Column) -> bool:
        return is_identifier(column.heading) and not _at_the_ends([column], column.block)

    def _has_a_twin(self, column: Column) -> bool:
        """The same name heads a line that the user has given a role."""
        pins = column.block.pins.columns
        twins = (each for each in column.block.columns if each.pin.startswith("cells:"))
        return bool(pins) and len(pins) < 200 and any(each.name == column.name for each in twins)

    def _is_a_counter(self, column: Column) -> bool:
        return bool(column.block.names) and column.index < column.block.names[0] and column.content == "numbers"

    def _has_numbers(self) -> bool:
        return sum(each.content == "numbers" and is_plain(each) for each in self._block.columns[:50]) > 1

    def _ask_about_doubts(self, members: list[Column], margins: list[Column], side: str) -> None:
        is_sure = [bool(each.pin) or self._is_vouched(each, side) for each in members]
        if all(is_sure):
            return
        found = dict(doubts(members, margins))
        numeric = [each for each in members[:2000] if each.content == "numbers"] if self._words else []
        if 3 * len(numeric) < len(members):
            found |= dict.fromkeys(numeric, "has numbers where the others have words")
        for column, how in found.items():
            if column.name and not is_sure[members.index(column)]:
                along = ("minimum", "capacity", "opening_cost", "rate") if side == "job" else ("size", "needs", "value")
                likely = [column.hinted] if column.hinted in along else ["capacity"] * (column in numeric)
                roles = dict.fromkeys([*likely, "ignore", side, *along])
                question = f"{column.title} {how}. Is it {'a job' if side == 'job' else 'an agent'}, or something else?"
                self._proposal.ask_about_line(column.block.sheet, column.index, question, map(str, roles))

    def _warn_of_a_total(self, column: Column, side: str) -> None:
        self._proposal.report.warnings.append(f"{column.title} was read as one of the {side}s, not as a total.")


def _is_a_word_for_yes_or_no(cell: Cell) -> bool:
    return not is_marker(cell) and mark_of(cell) is not None


def _at_the_ends(columns: list[Column], block: Block) -> list[Column]:
    """Those with nothing but margins between them and an edge of the table."""
    plain = [each.index for each in block.columns if not each.hinted and each.name and each.content == "numbers"]
    return [each for each in columns if not plain or not plain[0] < each.index < plain[-1]]


def _totals(members: list[Column], sizes: list[Column]) -> list[Column]:
    """Totals go by many names, or by none, so their sums give them away."""
    found: list[Column] = []
    for column in members[-5:]:
        before = [each for each in members if each.index < column.index and each not in found]
        is_suspect = not column.name or mentions(column.name, "total")
        if column.pin or not before or not (is_suspect or (column is members[-1] and len(before) > 2)):
            continue
        rows = [row for row, cell in enumerate(column.cells[:20]) if is_number(cell)]
        for terms in (before, [*sizes, *before]):
            sums = (_is_the_sum(column.cells[row], [each.cells[row] for each in terms]) for row in rows)
            is_telling = is_suspect or any(text_of(column.cells[row]).strip("0.,") for row in rows)
            if is_telling and len(rows) > 1 - is_suspect and all(sums) and column not in found:
                found.append(column)
    return found


def _is_the_sum(total: Cell, terms: Sequence[Cell]) -> bool:
    whole, forms = written(total), [form for cell in terms if cell != "" and (form := written(cell))]
    sums = {mark: sum((form.number(mark) for form in forms), Decimal(0)) for mark in ("point", "comma")}
    return whole is not None and any(
        abs(sums[mark] - whole.number(mark)) <= abs(sums[mark]) * Decimal("0.0002") for mark in sums
    )
