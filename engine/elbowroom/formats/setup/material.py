"""An upload, parsed once, with what recognition made of it. The steps read it again after each answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from elbowroom.formats import Reading, Upload, read_upload
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup.catalogue import Catalogue
from elbowroom.formats.setup.facts import Entry, TableFacts
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance


@dataclass
class Material:
    upload: Upload
    options: dict[str, str]  # As they were given, less the recipe
    catalogue: Catalogue
    report: ImportReport
    refusal: InputError | None
    instance: Instance | None
    proposed: dict[str, str] = field(default_factory=dict)

    @property
    def tables(self) -> list[TableFacts]:
        return self.catalogue.tables

    def table(self, name: str, entry: Entry) -> TableFacts:
        return self.catalogue.table(name, entry)

    def read(self, options: Mapping[str, str], report: ImportReport | None = None) -> Reading:
        return read_upload(self.upload, options, report)


def material_of(content: bytes, filename: str, options: Mapping[str, str]) -> Material:
    upload = Upload(content, filename, options.get("recipe", ""))
    upload.recipe = ""
    given = {name: text for name, text in options.items() if name != "recipe" and text}
    report = ImportReport()
    instance = refusal = None
    try:
        instance = read_upload(upload, given, report).instances[0]
    except InputError as error:
        refusal = error
    parsed = Options.parse(given)
    return Material(
        upload, given, Catalogue(upload.named_sheets(parsed, ImportReport()), parsed), report, refusal, instance
    )
