"""A problem before it is run: the data as it was read, and the form that edits it."""

from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import TypeAdapter

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.settings import preset_defaults, proposed_settings
from elbowroom_app.language.summary import understood
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import InstanceRecord
from elbowroom_app.services.service import Service
from elbowroom_app.views.data_window import DataWindow
from elbowroom_app.views.frames import RunLine
from elbowroom_app.views.history import later_unrun_version
from elbowroom_app.views.mapping import MappingForm
from elbowroom_app.views.recipe import RecipeForm, RecipeView
from elbowroom_app.views.renames import RenamesForm
from elbowroom_app.views.rules import RuleList
from elbowroom_app.views.version import HandChanges, VersionView

_REPORT = TypeAdapter(ImportReport)


@dataclass(frozen=True)
class InstancePage:
    stored: InstanceRecord
    instance: Instance
    w: Words
    report: ImportReport
    rules: RuleList
    window: DataWindow
    understood: str
    version: VersionView | None
    by_hand: HandChanges
    renames: RenamesForm | None
    unrun: str | None
    form: MappingForm | None
    recipe: RecipeView | None
    recipe_form: RecipeForm | None
    problems: list[InstanceRecord]  # Of the same file
    runs: list[RunLine]
    defaults: dict[str, Any]
    proposed: dict[str, str]
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, instance_id: str, job_offset: int = 0, agent_offset: int = 0) -> Self:
        record, instance = service.instances.record(instance_id), service.instances.get(instance_id)
        report, options = _REPORT.validate_python(record.reading), record.reading.get("options")
        form = None
        recipe_form = None
        if record.upload_id and options is not None:
            if report.recipe:
                recipe_form = RecipeForm.of(record.upload_id, report, options)
            else:
                form = MappingForm.of(record.upload_id, report, options, record.number)
        return cls(
            stored=record,
            instance=instance,
            w=Words(instance),
            report=report,
            rules=RuleList.of(instance),
            window=DataWindow.of(instance, job_offset, agent_offset),
            understood=understood(instance),
            version=VersionView.of(service, instance_id),
            by_hand=HandChanges.of(service, record),
            renames=RenamesForm.of(service, record),
            unrun=later_unrun_version(service, record),
            form=form,
            recipe=RecipeView.of(report.recipe, instance) if report.recipe else None,
            recipe_form=recipe_form,
            problems=service.instances.read_with(record) if form else [],
            runs=[RunLine.of(each) for each in service.runs.newest(10, instance_id=instance_id)],
            defaults=preset_defaults("quick", instance),
            proposed={name: str(value) for name, value in proposed_settings(instance).items()},
        )
