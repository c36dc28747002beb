"""A recipe as a part of an upload: found among the files, set beside the other options, and given its tables."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.bundles import File, bundled, unbundled
from elbowroom.formats.options import BESIDE_A_RECIPE, UPLOAD_OPTIONS, Options
from elbowroom.formats.recipes import is_recipe
from elbowroom.formats.recipes.definition import Recipe
from elbowroom.formats.recipes.mentioned import sheets_named_in
from elbowroom.formats.recipes.parsing import MAX_RECIPE_LENGTH
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet
from elbowroom.formats.text import decode
from elbowroom.model.errors import InputError, quoted

_FENCED = re.compile(r"(?P<fence>```|~~~)[^\n]*\n(?P<content>.*\n)[ \t`~]*(?P=fence)", re.DOTALL)
_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"
_MAX_TABLES_CHECKED = 200


def recipe_text(content: bytes) -> str:
    """However an editor saved it."""
    try:
        text = decode(content, "", ImportReport())
    except InputError:
        raise InputError("The recipe is not a text file. It has to be JSON.") from None
    if not text.strip():
        raise InputError("The recipe's file is empty.")
    return _unfenced(text)


def _unfenced(text: str) -> str:
    """A recipe that was copied from a chat or a document often comes in a Markdown fence."""
    fenced = _FENCED.fullmatch(text.strip("\ufeff \t\r\n"))
    return fenced["content"] if fenced else text


def recipe_apart(files: Sequence[File], given: Sequence[str] = ()) -> tuple[File, str]:
    """The tables as one file, and the recipe, from among the files or else from `given`. It may be empty."""
    recipes = [("the option recipe", _unfenced(text)) for text in given if text.strip()]
    tables = []
    for file in files:
        members = unbundled(file) or [file]
        own = [member for member in members if is_a_recipe(member)]
        recipes += [(quoted(member.name), recipe_text(member.content)) for member in own]
        rest = [member for member in members if member not in own]
        if not own:
            tables.append(file)
        elif len(rest) > 1:
            tables.append(File(file.name, bundled(rest).content))
        else:
            tables += rest
    if len({" ".join(text.split()) for _, text in recipes}) > 1:
        sources = " and ".join(source for source, _ in recipes[:3])
        raise InputError(f"The upload has {len(recipes)} recipes, in {sources}. Send only one.")
    if not tables:
        raise InputError("This is a recipe without its tables. Send it together with the workbook or the CSV files.")
    return bundled(tables), recipes[0][1] if recipes else ""


def is_a_recipe(file: File) -> bool:
    if not file.content[:1000].lstrip(_MARKS_AND_SPACE).startswith((b"{", b"`", b"~")):
        return False
    try:
        return is_recipe(recipe_text(file.content))
    except InputError:
        return False


def refuse_other_options(options: Options) -> None:
    if options.mapping:
        raise InputError("A recipe and a mapping each say what the tables mean. Send only one of them.")
    misplaced = [name for name in UPLOAD_OPTIONS if name not in (*BESIDE_A_RECIPE, "recipe") and getattr(options, name)]
    if misplaced:
        what = f"The option {misplaced[0]} does" if len(misplaced) == 1 else f"The options {', '.join(misplaced)} do"
        raise InputError(
            f"{what} not go with a recipe, which says what the tables mean. These do: {', '.join(BESIDE_A_RECIPE)}."
        )


def recipe_as_applied(options: Options) -> str:
    """A sound recipe with the options that overrule its fields written into it, so that it needs them no more."""
    fields = json.loads(options.recipe.removeprefix("\ufeff"))
    overruling = [
        (fields, "sense", options.sense),
        (fields, "value_unit", options.value_unit),
        (fields, "size_unit", options.size_unit),
        (fields, "value_noun", options.value_noun),
        (fields, "goals", options.goals),
        (fields["jobs"], "noun", options.job_noun),
        (fields["agents"], "noun", options.agent_noun),
    ]
    is_changed = False
    for entry, name, text in overruling:
        if text and entry.get(name) != text:
            entry[name] = text
            is_changed = True
    if not is_changed:
        return options.recipe
    indented = json.dumps(fields, ensure_ascii=False, indent=1)
    if len(indented) <= MAX_RECIPE_LENGTH:
        return indented
    return json.dumps(fields, ensure_ascii=False, separators=(",", ":"))


def with_renamed_files(sheets: Sequence[Sheet], recipe: Recipe, report: ImportReport) -> list[Sheet]:
    """Next week's "wishes (1).csv" or "wishes 12 May.csv" stands in for a missing "wishes", if no other could."""
    sheets = list(sheets)
    wanted = sheets_named_in(recipe)[:_MAX_TABLES_CHECKED]
    for name in wanted:
        called = [sheet for sheet in sheets if sheet.is_called(name)]
        if len(called) > 1:
            raise InputError(f"{len(called)} tables are called {quoted(name)}. Rename a file or a sheet.")
        if called:
            continue
        start = re.compile(rf"{re.escape(name)}[\W_]", re.IGNORECASE)
        alike = [
            position
            for position, sheet in enumerate(sheets)
            if start.match(sheet.file_name) and not any(map(sheet.is_called, wanted))
        ]
        if len(alike) == 1:
            sheet = sheets[alike[0]]
            sheets[alike[0]] = replace(sheet, other_names=(*sheet.other_names, name))
            found = quoted(sheet.file_name)
            report.warnings.append(f"No table is called {quoted(name)}, so {found} was read in its place.")
    return sheets
