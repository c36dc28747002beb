"""A mapping as JSON. It holds on to headings and not to addresses, so it reads next week's longer file."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.mapping.pins import Pins
from elbowroom.formats.mapping.rows_left_out import MAX_CELLS, RowIndex, RowMark
from elbowroom.formats.options import UPLOAD_OPTIONS, Options, Place, is_role
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.roles import ABOUT_A_MEASURE, OF_A_PAIR, TITLES, Kind, Role
from elbowroom.formats.sheets import Sheet, match_key, text_of
from elbowroom.model.errors import InputError, quoted

FORMAT = "elbowroom-mapping"
# These point at one file's sheets and cells, which the tables here replace, or take the place of a mapping.
# Goals say nothing of how a file is read, and the next file may lack their measures.
_NOT_SAVED = ("sheet", "size_sheet", "capacity_sheet", "rows", "roles", "mapping", "recipe", "goals")
SETTINGS = tuple(name for name in UPLOAD_OPTIONS if name not in _NOT_SAVED)
_MAX_HEADINGS, _MAX_LENGTH = 30, 1_000_000
_MAX_LINES = 2000


def is_mapping(content: bytes) -> bool:
    return (
        content[:20].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{") and f'"{FORMAT}"'.encode() in content[:_MAX_LENGTH]
    )


def _checked_role(role: str) -> str:
    if not is_role(role) or role != role.partition(":")[0].lower() + role[len(role.partition(":")[0]) :]:
        raise ValueError(f"{quoted(role)} is not a role")
    return role


def _checked_holds(holds: str) -> str:
    if holds and holds.partition(":")[0] not in OF_A_PAIR:
        raise ValueError(f"cells cannot hold {quoted(holds)}")
    return holds


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class SavedLine(_Strict):
    heading: str = ""
    occurrence: int = Field(1, ge=1)  # Among the lines with that heading
    position: int | None = None  # For one without a heading: from 0 at the start, or from -1 at the end
    role: Annotated[str, AfterValidator(_checked_role)]
    cells: list[str] = Field(default=[], max_length=MAX_CELLS)  # Of a row that is left out, unless its name is its own
    alike: int = Field(default=1, ge=1)  # How many rows have these cells


class SavedTable(_Strict):
    sheet: str = ""
    kind: Literal["jobs", "agents", "pairs", "groups", "ignore"]
    holds: Annotated[str, AfterValidator(_checked_holds)] = ""
    titles: list[str] = []
    header: list[str] = []
    header_was_chosen: bool = False
    columns: list[SavedLine] = Field([], max_length=_MAX_LINES)
    rows: list[SavedLine] = Field([], max_length=_MAX_LINES)


class SavedMapping(_Strict):
    format: Literal["elbowroom-mapping"]
    version: Literal[1]
    settings: dict[Literal[SETTINGS], str] = {}  # type: ignore[valid-type]
    tables: list[SavedTable] = Field(max_length=200)

    @classmethod
    def parse(cls, text: str) -> Self:
        if len(text) > _MAX_LENGTH:
            raise InputError("The mapping is past the limit of 1 MB.")
        try:
            return cls.model_validate_json(text.removeprefix("\ufeff").encode(errors="replace"))
        except ValidationError as error:
            faults = (
                f"{quoted('.'.join(map(str, each['loc'])) or 'JSON')}: {each['msg']}." for each in error.errors()[:5]
            )
            raise InputError("The mapping cannot be read.", *faults) from None

    def headers_in(self, sheets: Sequence[Sheet]) -> list[tuple[int, Place, str]]:
        """The rows that the user once had to point out as headers."""
        found: list[tuple[int, Place, str]] = []
        for table in (each for each in self.tables if each.header_was_chosen and each.header):
            wanted, taken = set(map(match_key, table.header)), {(number, place.rows) for number, place, _ in found}
            rows = (
                (len(wanted & set(map(match_key, row[:200]))), sheet.name == table.sheet, -sheet.number, -number)
                for sheet in sheets
                for number, row in zip(sheet.row_numbers[:5000], sheet.rows, strict=False)
                if (sheet.number, range(number, number + 1)) not in taken
            )
            shared, _, sheet, number = max(rows, default=(0, False, 0, 0))
            if 2 * shared >= len(wanted):
                found.append((-sheet, Place("", range(-number, 1 - number), None), "header"))
        return found

    def applied_to(self, blocks: Sequence[Block]) -> list[Block]:
        """What the user says about this file goes before what was said about the last."""
        live = [block for block in blocks if block.pins.kind != Kind.IGNORE]
        scores = {
            (a, b): _likeness(table, block, len(live) if block in live else len(blocks))
            for a, table in enumerate(self.tables)
            for b, block in enumerate(blocks)
        }
        matched: dict[int, int] = {}

        def precedence(pair: tuple[int, int]) -> tuple[bool, float]:
            """A table that is left out must not take the place of one that is read, on either side."""
            table, block = self.tables[pair[0]], blocks[pair[1]]
            is_elsewhere = table.sheet.casefold() != block.sheet.name.casefold()
            return block not in live or (table.kind == Kind.IGNORE and is_elsewhere), -scores[pair]

        for table, block in sorted(scores, key=precedence):
            score = scores[table, block]
            if score >= 1 and table not in matched and block not in matched.values():
                matched[table] = block
        for number, saved in enumerate(self.tables):
            if number not in matched and saved.kind != Kind.IGNORE:
                headings = ", ".join(map(quoted, saved.header[:4]))
                wanted = f"headed {headings}" if headings else quoted(saved.sheet)
                raise InputError(f"The mapping expects a table {wanted}, and the file has none.")
        pinned = {block: _pinned(self.tables[table], blocks[block]) for table, block in sorted(matched.items())}
        return [*pinned.values(), *(block for number, block in enumerate(blocks) if number not in pinned)]


def _likeness(saved: SavedTable, block: Block, among: int) -> float:
    def share(wanted: Sequence[str], found: Sequence[object]) -> float:
        keys = set(map(match_key, wanted))
        return len(keys & {match_key(str(each)) for each in found}) / max(1, len(keys))

    header = [text_of(cell) for row in block.header[-2:] for cell in block.sheet.rows[row][:200]]
    labels = [text_of(cell) for row in (*block.sheet.rows[:60], *block.sheet.rows[-20:]) for cell in row[:3]]
    headed = [line.heading for line in (*saved.rows, *saved.columns) if line.heading]
    is_named = saved.sheet.casefold() == block.sheet.name.casefold()
    return among == 1 or (
        is_named * (0.6 + 0.4 * (not saved.header and not block.header))
        + share(saved.header, header)
        + 0.6 * share(headed, header + labels)
        + 0.5 * share(saved.titles, block.headings)
    )


def _pinned(saved: SavedTable, block: Block) -> Block:
    own = block.pins
    pins = Pins(dict(own.rows), {}, own.kind or saved.kind, own.holds or saved.holds)
    if saved.kind == Kind.IGNORE:
        return replace(block, pins=pins)
    pins.columns = _located(saved.columns, block, "column", own.columns.values()) | own.columns
    numbers = block.sheet.column_numbers
    names = tuple(index for index, number in enumerate(numbers) if pins.columns.get(number) == Role.HEADER)
    block = replace(block, pins=pins, names=names or block.names)
    if by_heading := [line for line in saved.rows if not line.cells]:
        pins.rows = _located(by_heading, block.turned, "row", own.rows.values()) | own.rows
    if by_cells := [line for line in saved.rows if line.cells]:
        pins.rows = _located_by_cells(by_cells, block.sheet) | pins.rows
    titles = frozenset(row for row in block.title_rows if block.sheet.row_numbers[row] not in pins.rows)
    return replace(block, title_rows=titles)


def _located_by_cells(lines: list[SavedLine], sheet: Sheet) -> dict[int, str]:
    index = RowIndex(sheet)
    rows = ((index.find(RowMark(line.cells, line.occurrence, line.alike)), line.role) for line in lines)
    return {sheet.row_numbers[row]: role for row, role in rows if row is not None}


def _located(lines: list[SavedLine], block: Block, what: str, given_now: Collection[str]) -> dict[int, str]:
    """A line that is missing is refused, unless its role is among those `given_now` by the user, to another line."""
    numbers, places = block.sheet.column_numbers, dict[str, list[int]]()
    for index, label in enumerate(block.labels):
        places.setdefault(match_key(label.heading), []).append(index)
    found = {}
    for line in lines:
        role = line.role.partition(":")[0]
        if line.position is not None and -len(numbers) <= line.position < len(numbers):
            has_a_name_now = bool(block.labels[line.position].heading)
            if not (line.role == Role.IGNORE and has_a_name_now):
                found[numbers[line.position]] = line.role
        elif line.heading and line.occurrence <= len(same := places.get(match_key(line.heading), [])):
            found[numbers[same[line.occurrence - 1]]] = line.role
        elif line.role in given_now or role in given_now:
            continue
        elif _must_be_there(role, block):
            where = f"The table {quoted(block.name)}" if block.name else "The table"
            raise InputError(
                f"{where} has no {what} headed {quoted(line.heading)}, "
                f"which the mapping reads as {TITLES[role].lower()}."
            )
    return found


def _must_be_there(role: str, block: Block) -> bool:
    if role in (Role.JOB, Role.AGENT):
        return block.pins.kind == Kind.PAIRS
    return role not in (Role.IGNORE, Role.HEADER, Role.CELLS)


def as_json(mapping: Mapping, settings: Options) -> dict[str, Any]:
    given = {name: text for name, text in asdict(settings).items() if name in SETTINGS and text}
    tables = [_saved(table).model_dump(exclude_defaults=True) for table in mapping.tables[:200]]
    return {"format": FORMAT, "version": 1, "settings": given, "tables": tables}


def _saved(table: Table) -> SavedTable:
    header = [row for row, line in enumerate(table.rows[:5000]) if line.role == Role.HEADER]
    cells = table.sheet.rows[header[-1] if header else 0][:_MAX_HEADINGS] if header or table.kind == Kind.IGNORE else []
    holds = f"{table.holds}:{table.measure}" if table.measure else table.holds
    return SavedTable(
        sheet=table.sheet.name,
        kind=str(table.kind),  # type: ignore[arg-type]
        holds=holds if table.is_grid or (table.kind == Kind.PAIRS and table.holds != Role.ALLOWED) else "",
        titles=[each[:200] for each in table.headings[:3]],
        header=[text_of(cell)[:200] for cell in cells if cell != ""],
        header_was_chosen=any(table.rows[row].chosen for row in header),
        columns=_saved_lines(table.columns, table.kind == Kind.PAIRS) if table.kind != Kind.IGNORE else [],
        rows=_saved_rows(table) if table.kind != Kind.IGNORE else [],
    )


def _saved_rows(table: Table) -> list[SavedLine]:
    """A row that the user left out goes by its cells, unless its heading is its own."""
    rows = [row for row, line in enumerate(table.rows) if line.role == Role.IGNORE and line.chosen]
    if rows and table.kind != Kind.PAIRS:
        headings = Counter(match_key(line.heading) for line in table.rows)
        rows = [row for row in rows if not table.rows[row].heading or headings[match_key(table.rows[row].heading)] > 1]
    by_cells = []
    if rows:
        index = RowIndex(table.sheet)
        marks = filter(lambda mark: mark.cells, map(index.mark, rows))
        by_cells = [SavedLine(role="ignore", **mark._asdict()) for mark in marks]
    if table.kind == Kind.PAIRS:
        return by_cells[:_MAX_LINES]
    others = list(table.rows)
    for row in rows:
        others[row] = Line(Role.IGNORE, table.rows[row].heading)
    return [*_saved_lines(others, False, skipped=Role.HEADER), *by_cells][:_MAX_LINES]


def _saved_lines(lines: list[Line], are_sides: bool, skipped: str = "") -> list[SavedLine]:
    """`are_sides` says that jobs and agents are the two columns of a list of pairs."""
    saved, seen = [], Counter[str]()
    for index, line in enumerate(lines):
        seen[match_key(line.heading)] += 1
        role = _saved_role(line, are_sides) if line.role != skipped else ""
        if role and line.heading:
            saved.append(SavedLine(heading=line.heading, occurrence=seen[match_key(line.heading)], role=role))
        elif role:
            is_near_the_end = bool(skipped) and 2 * index >= len(lines)  # Rows come and go above it.
            position = index - len(lines) if is_near_the_end else index
            saved.append(SavedLine(occurrence=1, position=position, role=role))
    return saved[:_MAX_LINES]


def _saved_role(line: Line, are_sides: bool) -> str:
    """Empty for ordinary jobs and agents, and for what is left out for a reason that will show again."""
    is_member = not are_sides and (line.role in (Role.JOB, Role.AGENT) or (line.role == Role.GROUP and line.name != ""))
    if is_member and line.holds and (line.chosen or not line.band):
        return f"{Role.CELLS}:{line.holds}"
    if not line.chosen:
        is_a_ranked_agent = line.role == Role.CHOICE and line.name != ""  # It may be gone next week.
        is_explained = line.role == Role.IGNORE and line.why != "nothing says what it is"
        if is_member or is_a_ranked_agent or is_explained:
            return ""
    return f"{line.role}:{line.name}" if line.name and line.role in ABOUT_A_MEASURE else str(line.role)
