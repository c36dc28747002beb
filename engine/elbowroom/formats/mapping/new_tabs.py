"""A workbook may get a new tab for each week and keep the old ones. A saved mapping then has to move on to the new."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from elbowroom.formats.mapping.saved import SavedMapping, SavedTable
from elbowroom.formats.report import ImportQuestion, OpenQuestions
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Sheet, match_key
from elbowroom.model.errors import quoted

_ROWS_LOOKED_AT = 30
_CELLS_LOOKED_AT = 200
_COLUMNS_OF_NAMES = 3
_MOST_OF_A_HEADER = 0.75


@dataclass(frozen=True)
class Tabs:
    mapping: SavedMapping  # With the names of the tabs that are read now
    passed_over: list[Sheet] = field(default_factory=list)  # Those of other weeks
    doubt: ImportQuestion | None = None  # Unless the user has chosen the new tab


def tabs_to_read(saved: SavedMapping, sheets: Sequence[Sheet], chosen: str) -> Tabs:
    """`chosen` is the sheet that the user says holds the values. Raises a question where it is not clear which does."""
    used = [table for table in saved.tables if table.kind != Kind.IGNORE]
    if len(sheets) < 2 or not used:
        return Tabs(saved)
    main = used[0]
    known = {table.sheet.casefold() for table in saved.tables}
    new = [sheet for sheet in sheets if sheet.name.casefold() not in known]
    rivals = [sheet for sheet in new if _is_laid_out_like(main, sheet)]
    old = _named(sheets, main.sheet)

    successor = _named(sheets, chosen)
    if successor is None and not chosen:
        successor = _clear_successor(used, old, rivals)
        if successor is None and (later := _later_of_the_series(used, new)):
            raise _which_tab(later, old, f"The file has a new tab after {quoted(main.sheet)}, with other headings.")
    if successor is None or successor is old:
        return Tabs(saved, rivals if successor else [])

    moves = {main.sheet: successor.name}
    for name in {table.sheet for table in used} - {main.sheet}:
        for sheet in new:
            if _are_of_a_series(name, sheet.name) and _numbers(sheet.name) == _numbers(successor.name):
                moves[name] = sheet.name
    left_behind = [found for name in moves if (found := _named(sheets, name))]
    passed_over = [sheet for sheet in (*left_behind, *rivals) if sheet.name not in moves.values()]

    tables = []
    for table in saved.tables:
        if table.sheet not in moves.values():  # It was left out last time, and is read now.
            tables.append(table.model_copy(update={"sheet": moves.get(table.sheet, table.sheet)}))
    doubt = _moved_on(moves, successor, old, sheets) if not chosen else None
    return Tabs(saved.model_copy(update={"tables": tables}), passed_over, doubt)


def _moved_on(moves: dict[str, str], new: Sheet, old: Sheet | None, sheets: Sequence[Sheet]) -> ImportQuestion | None:
    """Where the old tabs are gone, there is nothing else to read."""
    texts = [
        f"The new tab {quoted(name)} was read in place of {quoted(sheet.name)}."
        for earlier, name in moves.items()
        if (sheet := _named(sheets, earlier))
    ]
    return ImportQuestion("sheet", " ".join(texts), _tabs_on_offer([new], old)) if texts else None


def _clear_successor(used: list[SavedTable], old: Sheet | None, rivals: list[Sheet]) -> Sheet | None:
    """Week 13 follows Week 12. Of any other new tab in the same layout, only the user can say."""
    main = used[0]
    of_the_series = _of_the_series(used, rivals)
    if len(of_the_series) == 1 and (old is None or _numbers(of_the_series[0].name) > _numbers(main.sheet)):
        return of_the_series[0]
    if not rivals or (old is None and not of_the_series):
        return None
    raise _which_tab(rivals, old, f"The file has a new tab that is laid out like {quoted(main.sheet)}.")


def _of_the_series(used: list[SavedTable], sheets: list[Sheet]) -> list[Sheet]:
    name = used[0].sheet
    if any(table.sheet != name and _are_of_a_series(name, table.sheet) for table in used):
        return []  # Where Sheet1 and Sheet2 are read together, their numbers count no weeks.
    return [sheet for sheet in sheets if _are_of_a_series(name, sheet.name)]


def _later_of_the_series(used: list[SavedTable], new: list[Sheet]) -> list[Sheet]:
    """The later tabs that share a heading with the one that was read last. That rules out a tab of notes."""
    main = used[0]
    header = set(map(match_key, main.header))
    later = [sheet for sheet in _of_the_series(used, new) if _numbers(sheet.name) > _numbers(main.sheet)]
    return [sheet for sheet in later if any(header & row for row in _top_rows(sheet))]


def _which_tab(new: list[Sheet], old: Sheet | None, reason: str) -> OpenQuestions:
    choices = _tabs_on_offer(new, old)
    return OpenQuestions([ImportQuestion("sheet", f"{reason} Which one holds this version?", choices)])


def _tabs_on_offer(new: list[Sheet], old: Sheet | None) -> dict[str, str]:
    choices = {sheet.name: sheet.name for sheet in reversed(new)}
    if old is not None:
        choices[old.name] = f"{old.name}, as last time"
    return choices


def _named(sheets: Sequence[Sheet], name: str) -> Sheet | None:
    return next((sheet for sheet in sheets if name and sheet.name.casefold() == name.casefold()), None)


def _are_of_a_series(one: str, other: str) -> bool:
    """They differ only in their numbers."""
    stems = {re.sub(r"\d+", "#", name.casefold()) for name in (one, other)}
    return len(stems) == 1 and bool(_numbers(one))


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,20}", name)]


def _top_rows(sheet: Sheet) -> list[set[str]]:
    return [set(map(match_key, row[:_CELLS_LOOKED_AT])) for row in sheet.rows[:_ROWS_LOOKED_AT]]


def _is_laid_out_like(table: SavedTable, sheet: Sheet) -> bool:
    """It has most of the header. Where that names each week's jobs, the other headings and a like name will do."""
    header = set(map(match_key, table.header))
    top = _top_rows(sheet)
    shared = max(len(header & row) for row in top)
    if header and shared >= _MOST_OF_A_HEADER * len(header):
        return True
    lines = (*table.rows, *table.columns)
    headings = {match_key(line.heading) for line in lines if line.heading and line.role != Role.IGNORE}
    down_the_side = {match_key(cell) for row in sheet.rows for cell in row[:_COLUMNS_OF_NAMES]}
    has_the_headings = bool(headings) and headings <= down_the_side.union(*top)
    return has_the_headings and _are_of_a_series(table.sheet, sheet.name)
