"""The owner's tools that need no server: `show_file` and `try_recipe`. They store nothing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

import numpy as np
from pydantic import Field, WithJsonSchema

from elbowroom.formats import Reading, Upload, is_a_whole_problem, read
from elbowroom.formats.bundles import File
from elbowroom.formats.files import as_an_upload
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Cell, Sheet, text_of
from elbowroom.model.decimals import plain, unscale
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom_app.assistant.bounds import Limit, Offset, first_of, page_of
from elbowroom_app.assistant.folders import Folders
from elbowroom_app.assistant.recipe_guide import RECIPE_SCHEMA
from elbowroom_app.assistant.tool import Arguments, Reply, Tool
from elbowroom_app.assistant.visit import short_cell
from elbowroom_app.language.live_check import live_check
from elbowroom_app.language.summary import understood
from elbowroom_app.language.words import Words
from elbowroom_app.views.check import is_unlimited

_FIRST_ROWS = 5
_MOST_COLUMNS = 40
_MOST_LISTED = 12
_FEW_VALUES = 6
_MOST_VALUES_COUNTED = 12


class _Showing(Arguments):
    path: str = Field("", description="Left out, it lists the files that may be read.")
    table: str = Field("", description="One of the file's tables, for more of its rows.")
    first_column: int = Field(1, ge=1, description=f"For a table of more than {_MOST_COLUMNS} columns.")
    offset: Offset = 0
    limit: Limit = 30


def _show_file(folders: Folders, arguments: _Showing) -> Reply:
    if not arguments.path:
        return page_of(folders.tables(), arguments.offset, arguments.limit, str)
    file, _ = as_an_upload([folders.file(arguments.path)], {})
    report = ImportReport()
    upload = Upload(file.content, file.name)
    if is_a_whole_problem(file.content):
        raise InputError("This is JSON, and has no tables. If it is a whole problem, give it to try_recipe by itself.")
    sheets = upload.named_sheets(Options(), report)
    columns = slice(arguments.first_column - 1, arguments.first_column - 1 + _MOST_COLUMNS)
    remarks = first_of("warnings", report.warnings, _MOST_LISTED)
    if not arguments.table:
        return remarks | page_of(sheets, arguments.offset, arguments.limit, lambda sheet: _outline(sheet, columns))
    sheet = next((each for each in sheets if each.is_called(arguments.table)), None)
    if sheet is None:
        hint = nearest_hint(arguments.table, [each.name for each in sheets])
        raise InputError(f"The file has no table {quoted(arguments.table)}.{hint}")
    rows = page_of(range(len(sheet.rows)), arguments.offset, arguments.limit, lambda row: _row(sheet, row, columns))
    return _extent(sheet, columns) | rows


def _extent(sheet: Sheet, columns: slice) -> Reply:
    letters = [sheet.column_key(column) for column in range(len(sheet.column_numbers))]
    return {
        "table": sheet.name,
        "range": sheet.span(),
        "filled_rows": len(sheet.rows),
        **first_of("column_letters", letters[columns], _MOST_COLUMNS, len(letters[columns.start :])),
    }


def _outline(sheet: Sheet, columns: slice) -> Reply:
    """With what the first rows cannot show: the last one, and the blanks and repeats in each column."""
    count = len(sheet.rows)
    shown = [*range(min(count, _FIRST_ROWS)), *range(max(_FIRST_ROWS, count - 1), count)]
    outline = _extent(sheet, columns) | {"first_rows_and_last": [_row(sheet, row, columns) for row in shown]}
    if len(sheet.column_numbers) <= _MOST_COLUMNS:
        outline["below_the_first_row"] = list(map(_profile, sheet.columns))
    if sheet.remarks:
        outline |= first_of("remarks", map(short_cell, filter(None, sheet.remarks.values())), _MOST_LISTED)
    return outline


def _row(sheet: Sheet, row: int, columns: slice) -> Reply:
    return {"row": sheet.row_numbers[row] + 1, "cells": list(map(_cell, sheet.rows[row][columns]))}


def _profile(cells: Sequence[Cell]) -> Reply:
    counts = Counter(cell for cell in cells[1:] if cell != "")
    profile = {"heading": _cell(cells[0]), "filled": counts.total(), "different": len(counts)}
    return profile | ({"values": list(map(_cell, counts))} if len(counts) <= _FEW_VALUES else {})


def _cell(cell: Cell) -> Any:
    return short_cell(cell) if isinstance(cell, str) else Decimal(text_of(cell))


SHOW_FILE = Tool(
    "show_file",
    "Shows a workbook's or a CSV file's tables: the first rows and the last, and for each column how many cells are "
    "filled and how many differ. Look there for repeated and missing rows, and for columns that state a rule.",
    _Showing,
    _show_file,
)


class Tables(Arguments):
    files: list[str] = Field(min_length=1, description="The paths of a workbook, or of several CSV files.")
    recipe: Annotated[Any, WithJsonSchema(RECIPE_SCHEMA)] = None
    options: dict[str, str] = Field(
        default_factory=dict,
        description='To settle a doubt, the option that it names, such as {"confirmed": "1a2b3c4d"}. '
        "Confirm only what the user has said, or what you have checked in the file.",
    )


@dataclass(frozen=True)
class Tried:
    file: File
    options: dict[str, str]
    reading: Reading

    @property
    def instance(self) -> Instance:
        return self.reading.instances[0]


def tried(folders: Folders, arguments: Tables) -> Tried:
    """Neither a recipe nor a mapping may be a path here, which would be read without a check."""
    if {"recipe", "mapping"} & set(arguments.options):
        raise InputError("options takes no recipe and no mapping. Give the recipe as the argument recipe.")
    recipe = arguments.recipe
    is_json = isinstance(recipe, str) and recipe.lstrip().startswith("{")
    if not (recipe is None or is_json or isinstance(recipe, dict)):
        raise InputError("recipe must be an object. To use a recipe's file, list that among the files.")
    paths = [folders.file(path) for path in arguments.files]
    file, options = as_an_upload(paths, {**arguments.options, "recipe": recipe})
    return Tried(file, options, read(file.content, file.name, options))


def _try_recipe(folders: Folders, arguments: Tables) -> Reply:
    attempt = tried(folders, arguments)
    instance = attempt.instance
    report = attempt.reading.report
    check = live_check(instance, report)
    words = Words(instance)
    limits = [f"{name}: {words.limits.of_group(name)}" for name in instance.limit_groups]
    reply = {
        "sure": report.sure,
        "understood": understood(instance, is_unlimited(instance, report)),
        "jobs_read_back": check.jobs,
        **first_of("conditions", check.conditions, _MOST_LISTED),
        **first_of("limits", limits, _MOST_LISTED),
        **first_of("rules", map(words.demand_of_rule, instance.rules), _MOST_LISTED, len(instance.rules)),
        **first_of("doubts", map(str, report.doubts), _MOST_LISTED),
        **first_of("labels_that_match_nothing", check.unmatched, _MOST_LISTED),
        **first_of("warnings", [text for text in report.other_warnings if text not in check.unmatched], _MOST_LISTED),
        **first_of("notes", report.notes, _MOST_LISTED),
    }
    return reply | _pairs_by_value(instance)


def _pairs_by_value(instance: Instance) -> Reply:
    """Where there are few values, as with ranks, a formula that matches nothing shows at once."""
    values, counts = np.unique(instance.scaled_values[instance.allowed], return_counts=True)
    if len(values) > _MOST_VALUES_COUNTED:
        return {}
    figures = (plain(unscale(value, instance.value_decimals)) for value in values)
    return {"allowed_pairs_by_value": dict(zip(figures, counts.tolist(), strict=True))}


TRY_RECIPE = Tool(
    "try_recipe",
    "Reads tables by a recipe, and says in words what problem that makes. It stores nothing, so try until it is "
    "right. Hold the counts and the jobs that it reads back against the file: sure only means that the tables bear "
    "the recipe out, and not that the recipe says all that they do. A label that a formula looked for in vain, such as "
    "a misspelt choice or a row that a join lacks, is under labels_that_match_nothing. What neither the file nor the "
    "user says, such as what a missed choice costs, ask the user. Without a recipe it tries to recognise a plain "
    "table.",
    Tables,
    _try_recipe,
)
