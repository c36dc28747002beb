"""An upload's files, parsed once into sheets, from which problems may be read again and again with other options."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, TypeVar

from elbowroom.formats.bundles import File, unbundled
from elbowroom.formats.comments import doubt_remarks, without_comments
from elbowroom.formats.delimited import read_delimited, separator_of
from elbowroom.formats.file_limits import MAX_BYTES, Allowance
from elbowroom.formats.native import read_json
from elbowroom.formats.options import Options
from elbowroom.formats.orlib import read_orlib
from elbowroom.formats.other_problems import refuse_other_problems
from elbowroom.formats.recipe_files import recipe_apart
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import Sheet, tidy
from elbowroom.formats.text import decode
from elbowroom.formats.workbooks import is_workbook, read_workbook
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance

_Parsed = TypeVar("_Parsed")
_DOCUMENTS = (".pdf", ".png", ".jpg", ".jpeg", ".docx")
_NO_TABLE = "The file {} holds no table, and was left out."


@dataclass
class _Contents:
    sheets: list[Sheet] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # A sentence for each sheet or file that may hold more


class Upload:
    """The content decides the format, not the file's name. Each method tells its report how the files were parsed."""

    def __init__(self, content: bytes, filename: str, recipe: str = "", is_a_next_version: bool = False) -> None:
        """`recipe` is the option. One among the files must be the same."""
        if len(content) > MAX_BYTES:
            raise InputError("The file is past the limit of 25 MB.")
        file, self.recipe = recipe_apart([File(filename, content)], [recipe])
        self.is_a_next_version = is_a_next_version
        self.name = PurePath(file.name).stem.strip()[:200] or "Problem"
        self.files = unbundled(file) or [file]
        self._parsed: dict[Hashable, tuple[Any, ImportReport]] = {}

    def whole_problems(self, options: Options, report: ImportReport) -> list[Instance]:
        """Those of JSON or an OR-Library file. For tables there are none, and the report stays as it is."""
        if len(self.files) > 1 or is_workbook(self.files[0].content):
            return []
        text = self._text(0, options, ImportReport())
        if not text or text.isspace():
            raise InputError("The file is empty.")
        if _is_json(text):
            return [read_json(self._text(0, options, report), self.name, options, report)]
        if separator_of(text, _is_said_to_be_a_table(options)):
            return []
        return read_orlib(self._text(0, options, report), self.name, options, report)

    def sheets(self, options: Options, report: ImportReport) -> list[Sheet]:
        """As a mapping sees them: a lone file's sheets keep their own names, and a text file's has none."""
        if len(self.files) > 1:
            contents = self._named_contents(options, report)
        else:
            contents = self._contents(0, options, report, Allowance(), _is_said_to_be_a_table(options))
        sheets = _cleaned(contents, options, report)
        if options.mapping:
            report.warnings += contents.left_out
            return sheets
        for text in contents.left_out:
            report.doubt(Topic.RULES, text)
        for sheet in sheets:
            doubt_remarks(sheet, report)
        return sheets

    def named_sheets(self, options: Options, report: ImportReport) -> list[Sheet]:
        """As a recipe sees them: each file is a sheet with the file's name, or a workbook of them."""
        contents = self._named_contents(options, report)
        report.warnings += contents.left_out  # No doubts, since a recipe names all that it needs.
        return _cleaned(contents, options, report)

    def _named_contents(self, options: Options, report: ImportReport) -> _Contents:
        together = _Contents()
        allowance = Allowance()
        for position, file in enumerate(self.files):
            if file.name.casefold().endswith(_DOCUMENTS):
                together.left_out.append(_NO_TABLE.format(quoted(file.name)))
                continue
            try:
                found = self._tables_in(position, options, report, allowance)
            except InputError as error:
                raise InputError(*(f"{quoted(file.name)}: {problem}" for problem in error.problems)) from None
            if not found.sheets:
                report.warnings.append(_NO_TABLE.format(quoted(file.name)))
            together.left_out += found.left_out
            for sheet in found.sheets:
                together.sheets.append(_named(sheet, file, len(found.sheets) == 1, together.sheets))
        if len(self.files) > 1:
            report.notes[:] = [f"{len(self.files)} files, read as the sheets of one workbook."]
        return together

    def _tables_in(self, position: int, options: Options, report: ImportReport, allowance: Allowance) -> _Contents:
        file = self.files[position]
        if unbundled(file):
            raise InputError("A zip within a zip is not read. Unpack it.")
        if file.name.casefold().endswith(".md"):
            return _Contents()
        if not is_workbook(file.content) and _is_json(self._text(position, options, ImportReport())):
            raise InputError(
                "JSON holds a whole problem or a mapping, so it cannot be one of several tables. "
                'If it is a recipe, it needs "format": "elbowroom-recipe".'
            )
        return self._contents(position, options, report, allowance, is_table=True)

    def _contents(
        self, position: int, options: Options, report: ImportReport, allowance: Allowance, is_table: bool
    ) -> _Contents:
        content = self.files[position].content
        if is_workbook(content):
            workbook = self._once(("workbook", position), report, lambda own: read_workbook(content, own, allowance))
            hidden = [f"Sheet {quoted(name)} is hidden, and was not read." for name in workbook.hidden]
            return _Contents(workbook.sheets, hidden)
        text = self._text(position, options, report)
        if not text.strip():
            return _Contents()
        separator = separator_of(text, is_table) or ","
        key = ("table", position, options.encoding, separator)
        return _Contents([self._once(key, report, lambda own: read_delimited(text, separator, own, allowance))])

    def _text(self, position: int, options: Options, report: ImportReport) -> str:
        def text_of_an_assignment(own: ImportReport) -> str:
            text = decode(self.files[position].content, options.encoding, own)
            if not _is_json(text):
                refuse_other_problems(text)
            return text

        return self._once(("text", position, options.encoding), report, text_of_an_assignment)

    def _once(self, key: Hashable, report: ImportReport, parse: Callable[[ImportReport], _Parsed]) -> _Parsed:
        """What parsing had to say is kept with its result, and said again to each report."""
        if key not in self._parsed:
            own = ImportReport()
            self._parsed[key] = parse(own), own
        parsed, said = self._parsed[key]
        report.notes += said.notes
        report.applied |= said.applied
        report.warnings += [warning for warning in said.warnings if warning not in report.warnings]
        report.doubts += [doubt for doubt in said.doubts if doubt not in report.doubts]
        return parsed


def is_a_whole_problem(content: bytes) -> bool:
    """JSON, which needs no mapping."""
    return _is_json(content[:1000].decode("utf-8-sig", errors="replace"))


def _is_json(text: str) -> bool:
    return text[:1000].lstrip().startswith(("{", "[{", "[["))


def _is_said_to_be_a_table(options: Options) -> bool:
    return bool(options.rows or options.capacity or options.mapping)


def _named(sheet: Sheet, file: File, is_alone_in_its_file: bool, earlier: list[Sheet]) -> Sheet:
    stem = tidy(PurePath(file.name).stem)
    is_unnamed = not sheet.name or (is_alone_in_its_file and sheet.name[-1].isdigit())
    name = stem if is_unnamed else sheet.name
    if any(name.casefold() == other.name.casefold() for other in earlier):
        name = f"{name} ({len(earlier) + 1})"
    file_name = stem if is_alone_in_its_file else ""
    other_names = tuple(filter(None, [file_name, sheet.name]))
    return replace(sheet, name=name, file_name=file_name, other_names=other_names)


def _cleaned(contents: _Contents, options: Options, report: ImportReport) -> list[Sheet]:
    numbered = (replace(sheet, number=number) for number, sheet in enumerate(contents.sheets, 1))
    return [without_comments(sheet, options, report) for sheet in numbered]
