"""A problem before it is run: what it says in words, how it was read, and its data."""

from dataclasses import dataclass, field
from typing import Any, Self

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.settings import preset_defaults, proposed_settings
from elbowroom_app.language.setting_fields import SETTING_LABELS
from elbowroom_app.language.words import Words
from elbowroom_app.services.instances import has_steps, is_about_the_sense, report_of
from elbowroom_app.services.reading import SETUP
from elbowroom_app.services.records import InstanceRecord
from elbowroom_app.services.service import Service
from elbowroom_app.services.setup_state import KeptSetup
from elbowroom_app.views.check import CheckView
from elbowroom_app.views.data_window import DataWindow
from elbowroom_app.views.frames import RunLine
from elbowroom_app.views.goal_form import GoalForm
from elbowroom_app.views.history import later_unrun_version
from elbowroom_app.views.links import address
from elbowroom_app.views.recipe import RecipeForm, RecipeView
from elbowroom_app.views.renames import RenamesForm
from elbowroom_app.views.rules import RuleList
from elbowroom_app.views.version import HandChanges, VersionView


@dataclass(frozen=True)
class InstancePage:
    stored: InstanceRecord
    instance: Instance
    w: Words
    report: ImportReport
    rules: RuleList
    window: DataWindow
    version: VersionView | None
    by_hand: HandChanges
    renames: RenamesForm | None
    unrun: str | None
    check: CheckView
    setup_link: str  # Empty where there is no file to read again
    awaits_steps: bool
    offers_the_goal: bool  # The steps have their own sentence for it.
    is_goal_open: bool
    goals: GoalForm
    doubt_keys: str  # Of those that starting a run confirms
    recipe: RecipeView | None
    recipe_form: RecipeForm | None
    recipe_title: str
    problems: list[InstanceRecord]  # Of the same file
    runs: list[RunLine]
    defaults: dict[str, Any]
    proposed: dict[str, str]
    labels: dict[str, str] = field(default_factory=SETTING_LABELS.copy)
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, instance_id: str, job_offset: int = 0, agent_offset: int = 0) -> Self:
        record = service.instances.record(instance_id)
        instance = service.instances.with_latest_goals(instance_id)
        report = report_of(record)
        kept = KeptSetup.parse(service.instances.file_options(record).get(SETUP, ""))
        recipe_form = None
        if record.upload_id and report.recipe and "options" in record.reading:
            recipe_form = RecipeForm.of(record.upload_id, report, record.reading["options"])
        return cls(
            stored=record,
            instance=instance,
            w=Words(instance),
            report=report,
            rules=RuleList.of(instance),
            window=DataWindow.of(instance, job_offset, agent_offset),
            version=VersionView.of(service, instance_id),
            by_hand=HandChanges.of(service, record),
            renames=RenamesForm.of(service, record),
            unrun=later_unrun_version(service, record),
            check=CheckView.of(instance, report, kept),
            setup_link=_setup_link(record),
            awaits_steps=has_steps(record) and not report.sure,
            offers_the_goal=not kept.is_of_this_file,
            is_goal_open=any(map(is_about_the_sense, report.doubts)),
            goals=GoalForm.of(instance, objective_text="" if kept.is_of_this_file else "The best total, as above"),
            doubt_keys=",".join(doubt.key for doubt in report.doubts if not is_about_the_sense(doubt)),
            recipe=RecipeView.of(report.recipe, instance) if report.recipe else None,
            recipe_form=recipe_form,
            recipe_title="The set-up in detail" if kept != KeptSetup() else "What the recipe says",
            problems=service.instances.read_with(record) if record.upload_id else [],
            runs=[RunLine.of(each) for each in service.runs.newest(10, instance_id=instance_id)],
            defaults=preset_defaults("quick", instance),
            proposed={name: str(value) for name, value in proposed_settings(instance).items()},
        )


def _setup_link(record: InstanceRecord) -> str:
    if has_steps(record):
        return f"/instances/{record.id}/setup"
    if record.upload_id and "options" in record.reading:
        return address(f"/uploads/{record.upload_id}", record.reading["options"].items(), problem=record.number)
    return ""
