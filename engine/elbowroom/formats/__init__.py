"""Reading problems from files: bytes, then sheets of cells, then a draft of raw cells, then an instance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

from elbowroom.formats.delimited import read_delimited, separator_of
from elbowroom.formats.file_limits import MAX_BYTES
from elbowroom.formats.native import read_json
from elbowroom.formats.options import Options
from elbowroom.formats.orlib import read_orlib
from elbowroom.formats.report import ImportReport
from elbowroom.formats.tables import read_tables
from elbowroom.formats.text import decode
from elbowroom.formats.workbooks import is_workbook, read_workbook
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance

__all__ = ["MAX_BYTES", "Reading", "read"]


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
    name = PurePath(filename).stem.strip()[:200] or "Problem"
    instances = _instances(content, name, options, report)
    if options.unassigned == "fewest":
        instances = [replace(instance, place_most=True) for instance in instances]
    return Reading(instances, report)


def _instances(content: bytes, name: str, options: Options, report: ImportReport) -> list[Instance]:
    if is_workbook(content):
        return [read_tables(read_workbook(content, report), name, options, report)]
    text = decode(content, options.encoding, report)
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if text[:1000].lstrip().startswith(("{", "[{", "[[")):
        return [read_json(text, name, options, report)]
    if separator := separator_of(text):
        return [read_tables([read_delimited(text, separator, report)], name, options, report)]
    return read_orlib(text, name, options, report)
