"""A problem before it is run: the data as it was read, and the forms that correct or edit it."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import TypeAdapter

from elbowroom.formats import read
from elbowroom.formats.options import parse_roles
from elbowroom.formats.report import Ambiguous, ImportReport
from elbowroom.formats.text import CODE_PAGES
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.settings import preset_defaults
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import InstanceRecord, Upload
from elbowroom_app.services.service import Service
from elbowroom_app.views.data_window import DataWindow
from elbowroom_app.views.frames import RunLine
from elbowroom_app.views.links import address
from elbowroom_app.views.rules import RuleList

PASTED = "Pasted table"

_MAX_PASTE_SHOWN = 1_000_000
_REPORT = TypeAdapter(ImportReport)


@dataclass(frozen=True)
class CorrectionForm:
    action: str
    report: ImportReport
    options: dict[str, str]
    roles: dict[str, str]
    unshown_roles: list[tuple[str, str]]
    code_pages: dict[str, str]

    @classmethod
    def of(cls, upload_id: str, report: ImportReport, options: dict[str, str], problem: int = 1) -> Self:
        roles = {}
        with suppress(InputError):
            roles = parse_roles(options.get("roles", ""))
        shown = {heading.key for heading in (*report.rows, *report.columns)}
        action = address(f"/uploads/{upload_id}", problem=problem if problem > 1 else None)
        unshown = [(f"role.{key}", role) for key, role in roles.items() if key not in shown]
        return cls(action, report, options, roles, unshown, CODE_PAGES)


@dataclass(frozen=True)
class UnreadPage:
    filename: str
    refusal: InputError | None
    question: Ambiguous | None
    correction: CorrectionForm
    typed: dict[str, str]
    error: None = None

    @classmethod
    def of(cls, upload_id: str, given: Upload, options: dict[str, str]) -> Self:
        report, refusal = ImportReport(), None
        try:
            read(given.content, given.filename, options, report)
        except InputError as error:
            refusal = error
        was_pasted = given.filename == PASTED and len(given.content) < _MAX_PASTE_SHOWN
        typed = {"text": given.content.decode(errors="replace")} if was_pasted else {}
        question = refusal if isinstance(refusal, Ambiguous) else None
        return cls(given.filename, refusal, question, CorrectionForm.of(upload_id, report, options), typed)


@dataclass(frozen=True)
class InstancePage:
    stored: InstanceRecord
    instance: Instance
    w: Words
    report: ImportReport
    rules: RuleList
    window: DataWindow
    correction: CorrectionForm | None
    problems: list[InstanceRecord]  # Of the same file
    runs: list[RunLine]
    defaults: dict[str, Any]
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, instance_id: str, job_offset: int = 0, agent_offset: int = 0) -> Self:
        record, instance = service.instances.record(instance_id), service.instances.get(instance_id)
        report, options = _REPORT.validate_python(record.reading), record.reading.get("options")
        correction = None
        if record.upload_id and options is not None:
            correction = CorrectionForm.of(record.upload_id, report, options, record.number)
        return cls(
            stored=record,
            instance=instance,
            w=Words(instance),
            report=report,
            rules=RuleList.of(instance),
            window=DataWindow.of(instance, job_offset, agent_offset),
            correction=correction,
            problems=service.instances.read_with(record) if correction else [],
            runs=[RunLine.of(each) for each in service.runs.newest(10, instance_id=instance_id)],
            defaults=preset_defaults("quick", instance),
        )


@dataclass(frozen=True)
class EditPage:
    instance_id: str
    instance: Instance
    w: Words
    window: DataWindow
    typed: dict[str, str]
    error: InputError | None = None

    @classmethod
    def of(cls, service: Service, instance_id: str, job_offset: int, agent_offset: int) -> Self:
        instance = service.instances.get(instance_id)
        window = DataWindow.of(instance, job_offset, agent_offset)
        fields = window.fields | {"value_unit": instance.value_unit, "size_unit": instance.size_unit}
        return cls(instance_id, instance, Words(instance), window, fields)
