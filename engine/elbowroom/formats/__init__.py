"""Reading problems from files: bytes, then sheets of cells, then a mapping or a recipe, a blueprint, an instance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

from elbowroom.formats.bundles import File, unbundled
from elbowroom.formats.delimited import read_delimited, separator_of
from elbowroom.formats.file_limits import MAX_BYTES, Allowance
from elbowroom.formats.mapping.saved import SavedMapping
from elbowroom.formats.native import read_json
from elbowroom.formats.options import ONLY_FOR_TABLES, Options
from elbowroom.formats.orlib import read_orlib
from elbowroom.formats.recipe_files import recipe_apart, recipe_as_applied, refuse_other_options, with_renamed_files
from elbowroom.formats.recipes import read_recipe
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet, tidy
from elbowroom.formats.tables import read_tables
from elbowroom.formats.text import decode
from elbowroom.formats.workbooks import is_workbook, read_workbook
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Rule, RuleKind

__all__ = ["MAX_BYTES", "Reading", "is_a_whole_problem", "read"]


@dataclass(frozen=True)
class Reading:
    instances: list[Instance]
    report: ImportReport

    @property
    def warnings(self) -> list[str]:
        return self.report.warnings


def read(content: bytes, filename: str, given: Mapping[str, str], report: ImportReport | None = None) -> Reading:
    """The content decides the format, not the file's name. A caller's `report` also shows how far a refusal got."""
    if len(content) > MAX_BYTES:
        raise InputError("The file is past the limit of 25 MB.")
    options, report = Options.parse(given), report or ImportReport()
    file, recipe = recipe_apart([File(filename, content)], [options.recipe])
    name = PurePath(file.name).stem.strip()[:200] or "Problem"
    files = unbundled(file) or [file]
    if recipe:
        instance = _read_by_recipe(files, name, replace(options, recipe=recipe), report)
        return _finished([instance], options, report)

    saved = SavedMapping.parse(options.mapping) if options.mapping else None
    if saved:
        options = Options.parse(saved.settings | {name: text for name, text in given.items() if str(text).strip()})
    found = _sheets_of(files, options, report) if len(files) > 1 else _content_of(files[0], name, options, report)
    instances = [each for each in found if isinstance(each, Instance)]
    if not instances:
        sheets = [replace(each, number=number) for number, each in enumerate(found, 1) if isinstance(each, Sheet)]
        instances = [read_tables(sheets, name, options, saved, report)]
    elif misplaced := [option for option in ONLY_FOR_TABLES if getattr(options, option)]:
        raise InputError(f"{misplaced[0]} is an option for tables, and this file holds a whole problem.")
    return _finished(instances, options, report)


def _finished(instances: list[Instance], options: Options, report: ImportReport) -> Reading:
    instances = [_with_options(instance, options, report) for instance in instances]
    report.drop_confirmed(options.confirmed)
    return Reading(instances, report)


def _read_by_recipe(files: list[File], name: str, options: Options, report: ImportReport) -> Instance:
    report.shape = "recipe"
    report.recipe = options.recipe
    refuse_other_options(options)
    recipe = parse_recipe(options.recipe)  # Before the tables, which may take long to read
    report.recipe = recipe_as_applied(options)
    if len(files) == 1 and is_a_whole_problem(files[0].content):
        raise InputError(f"A recipe is for tables, and {quoted(files[0].name)} is JSON. Send only one of the two.")
    sheets = [replace(sheet, number=number) for number, sheet in enumerate(_sheets_of(files, options, report), 1)]
    if not sheets:
        raise InputError("The upload holds no table for the recipe to read.")
    return read_recipe(with_renamed_files(sheets, recipe, report), options.recipe, name, options, report)


def _content_of(file: File, name: str, options: Options, report: ImportReport) -> list[Sheet] | list[Instance]:
    if is_workbook(file.content):
        return read_workbook(file.content, report, Allowance())
    text = decode(file.content, options.encoding, report)
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if _is_json(text):
        return [read_json(text, name, options, report)]
    if separator := separator_of(text, is_table=bool(options.rows or options.capacity or options.mapping)):
        return [read_delimited(text, separator, report, Allowance())]
    return read_orlib(text, name, options, report)


def _sheets_of(files: list[File], options: Options, report: ImportReport) -> list[Sheet]:
    """Each file is a sheet with the file's name, or a workbook of them."""
    sheets: list[Sheet] = []
    allowance = Allowance()
    for file in files:
        stem = tidy(PurePath(file.name).stem)
        try:
            found = _tables_in(file, options, report, allowance)
        except InputError as error:
            raise InputError(*(f"{quoted(file.name)}: {problem}" for problem in error.problems)) from None
        if not found:
            report.warnings.append(f"The file {quoted(file.name)} holds no table, and was left out.")
        for sheet in found:
            is_unnamed = not sheet.name or (len(found) == 1 and sheet.name[-1].isdigit())
            name = stem if is_unnamed else sheet.name
            is_taken = any(name.casefold() == other.name.casefold() for other in sheets)
            name = f"{name} ({len(sheets) + 1})" if is_taken else name
            file_name = stem if len(found) == 1 else ""
            other_names = tuple(filter(None, [file_name, sheet.name]))
            sheets.append(replace(sheet, name=name, file_name=file_name, other_names=other_names))
    if len(files) > 1:
        report.notes[:] = [f"{len(files)} files, read as the sheets of one workbook."]
    return sheets


def _tables_in(file: File, options: Options, report: ImportReport, allowance: Allowance) -> list[Sheet]:
    if unbundled(file):
        raise InputError("A zip within a zip is not read. Unpack it.")
    if file.name.casefold().endswith((".pdf", ".png", ".jpg", ".jpeg", ".docx", ".md")):
        return []
    if is_workbook(file.content):
        return read_workbook(file.content, report, allowance)
    text = decode(file.content, options.encoding, report)
    if _is_json(text):
        raise InputError(
            "JSON holds a whole problem or a mapping, so it cannot be one of several tables. "
            'If it is a recipe, it needs "format": "elbowroom-recipe".'
        )
    if not text.strip():
        return []
    return [read_delimited(text, separator_of(text, is_table=True) or ",", report, allowance)]


def is_a_whole_problem(content: bytes) -> bool:
    """JSON, which needs no mapping."""
    return _is_json(content[:1000].decode("utf-8-sig", errors="replace"))


def _is_json(text: str) -> bool:
    return text[:1000].lstrip().startswith(("{", "[{", "[["))


def _with_options(instance: Instance, options: Options, report: ImportReport) -> Instance:
    """Those that mean the same for every format."""
    if options.unassigned == "fewest":
        instance = replace(instance, place_most=True)
    if options.max_agents:
        others = (rule for rule in instance.rules if rule.kind != RuleKind.MAX_AGENTS)
        instance = replace(instance, rules=(*others, Rule(RuleKind.MAX_AGENTS, count=int(options.max_agents))))
    if options.job_noun or options.agent_noun:
        job, agent = options.job_noun or instance.nouns.job, options.agent_noun or instance.nouns.agent
        instance = replace(instance, nouns=replace(instance.nouns, job=job, agent=agent))
    places_nobody = instance.sense == "min" and instance.optional.all() and instance.scaled_values.min() >= 0
    if places_nobody and not instance.place_most:
        report.warnings.append(
            "Costs are minimised and every job may stay out, so the best plan places nobody. "
            "To place as many as possible, choose unassigned=fewest."
        )
    return instance
