"""Reading problems from files: bytes, then sheets of cells, then a mapping or a recipe, a blueprint, an instance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from elbowroom.formats.certainty.crowding import crowding_in
from elbowroom.formats.certainty.misfits import misfits_in
from elbowroom.formats.file_limits import MAX_BYTES
from elbowroom.formats.mapping.saved import SavedMapping
from elbowroom.formats.options import ONLY_FOR_TABLES, Options
from elbowroom.formats.recipe_files import recipe_as_applied, refuse_other_options, with_renamed_files
from elbowroom.formats.recipes import read_recipe
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport
from elbowroom.formats.tables import read_tables
from elbowroom.formats.uploads import Upload, is_a_whole_problem
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.goals import checked_goals, empty_plan_warning
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Rule, RuleKind

__all__ = [
    "MAX_BYTES",
    "Reading",
    "Upload",
    "finished",
    "is_a_whole_problem",
    "read",
    "read_upload",
    "with_saved_settings",
]


@dataclass(frozen=True)
class Reading:
    instances: list[Instance]
    report: ImportReport

    @property
    def warnings(self) -> list[str]:
        return self.report.warnings


def read(content: bytes, filename: str, given: Mapping[str, str], report: ImportReport | None = None) -> Reading:
    """A caller's `report` also shows how far a refusal got."""
    return read_upload(Upload(content, filename, Options.parse(given).recipe), given, report)


def read_upload(upload: Upload, given: Mapping[str, str], report: ImportReport | None = None) -> Reading:
    """Without parsing its files again. A recipe in `given` goes before one among them."""
    options = Options.parse(given)
    report = report or ImportReport()
    if recipe := options.recipe or upload.recipe:
        instance = _read_by_recipe(upload, replace(options, recipe=recipe), report)
        if doubt := misfits_in(instance):
            report.doubt(doubt.topic, doubt.text)
        reading = finished([instance], options, report)
        if text := crowding_in(reading.instances[0]):
            report.warnings.append(text)
        return reading

    options, saved = with_saved_settings(given)
    instances = upload.whole_problems(options, report)
    if not instances:
        instances = [read_tables(upload.sheets(options, report), upload.name, options, saved, report)]
    elif misplaced := [option for option in ONLY_FOR_TABLES if getattr(options, option)]:
        raise InputError(f"{misplaced[0]} is an option for tables, and this file holds a whole problem.")
    return finished(instances, options, report)


def with_saved_settings(given: Mapping[str, str]) -> tuple[Options, SavedMapping | None]:
    """The options, filled in from the mapping among them."""
    options = Options.parse(given)
    if not options.mapping:
        return options, None
    saved = SavedMapping.parse(options.mapping)
    said = {name: text for name, text in given.items() if str(text).strip()}
    return Options.parse(saved.settings | said), saved


def finished(instances: list[Instance], options: Options, report: ImportReport) -> Reading:
    instances = [_with_options(instance, options, report) for instance in instances]
    report.drop_confirmed(options.confirmed)
    return Reading(instances, report)


def _read_by_recipe(upload: Upload, options: Options, report: ImportReport) -> Instance:
    report.shape = "recipe"
    report.recipe = options.recipe
    refuse_other_options(options)
    recipe = parse_recipe(options.recipe)  # Before the tables, which may take long to read
    report.recipe = recipe_as_applied(options)
    if len(upload.files) == 1 and is_a_whole_problem(upload.files[0].content):
        name = quoted(upload.files[0].name)
        raise InputError(f"A recipe is for tables, and {name} is JSON. Send only one of the two.")
    sheets = upload.named_sheets(options, report)
    if not sheets:
        raise InputError("The upload holds no table for the recipe to read.")
    sheets = with_renamed_files(sheets, recipe, report)
    return read_recipe(sheets, options.recipe, upload.name, options, report, is_a_replay=upload.is_a_next_version)


def _with_options(instance: Instance, options: Options, report: ImportReport) -> Instance:
    """Those that mean the same for every format."""
    if options.unassigned == "fewest":
        instance = replace(instance, place_most=True)
    if options.max_agents:
        others = (rule for rule in instance.rules if rule.kind != RuleKind.MAX_AGENTS)
        instance = replace(instance, rules=(*others, Rule(RuleKind.MAX_AGENTS, count=int(options.max_agents))))
    if options.job_noun or options.agent_noun:
        job = options.job_noun or instance.nouns.job
        agent = options.agent_noun or instance.nouns.agent
        instance = replace(instance, nouns=replace(instance.nouns, job=job, agent=agent))
    if options.value_noun:
        instance = replace(instance, nouns=replace(instance.nouns, value=options.value_noun))
    if options.goals:
        instance = replace(instance, goals=checked_goals(options.goals, instance))
    if warning := empty_plan_warning(instance):
        report.warnings.append(warning)
    places_nobody = instance.sense == "min" and instance.optional.all() and instance.scaled_values.min() >= 0
    if places_nobody and not instance.place_most and not instance.goals:
        report.warnings.append(
            "Costs are minimised and every job may stay out, so the best plan places nobody. "
            "To place as many as possible, choose unassigned=fewest."
        )
    return instance
