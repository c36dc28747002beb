"""The set-up steps on a stored file: walking them, trying what they come to, and storing that."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from elbowroom.formats.editing import GOALS
from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup import Material, material_of, walk
from elbowroom.formats.setup.sentences import Gap, Setup
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.materials import MaterialCache, Parsed
from elbowroom_app.services.reading import MEANINGS, RENAMES, SETUP, WITHOUT, for_the_reader, with_confirmed
from elbowroom_app.services.records import InstanceRecord
from elbowroom_app.services.setup_state import KeptSetup, SetupState
from elbowroom_app.services.titles import file_of_the_jobs, names_of_files

_MAX_CHANGES_COMPARED = 4  # Each takes a walk.


@dataclass(frozen=True)
class Trial:
    """What the answers come to so far. It has an instance or a refusal."""

    report: ImportReport
    instance: Instance | None = None
    refusal: InputError | None = None


@dataclass(frozen=True)
class Walked:
    upload_id: str
    state: SetupState
    material: Material
    setup: Setup
    names_of_files: list[str]  # If several came as one upload

    @property
    def title(self) -> str:
        return file_of_the_jobs(self.names_of_files, self.setup.options) or self.material.upload.name

    @property
    def gaps(self) -> dict[str, Gap]:
        return {gap.name: gap for step in self.setup.steps for gap in step.gaps()}

    def first_unanswered(self, before: int) -> int | None:
        """The number, from 1, of the first step before this one that still lacks an answer."""
        earlier = enumerate(self.setup.steps[: before - 1], 1)
        return next((number for number, step in earlier if not step.is_answered), None)

    def with_answers(self, answers: dict[str, str]) -> "Walked":
        return replace(self, state=replace(self.state, answers=answers), setup=walk(self.material, answers))

    def with_changes(self, changes: Mapping[str, str]) -> "Walked":
        """An answer that is put back to what was suggested is dropped, so that it follows the suggestion again."""
        walked = self.with_answers(self.state.answers | dict(changes))
        answered_before = [name for name in changes if name in self.state.answers]
        for name in answered_before[:_MAX_CHANGES_COMPARED]:
            without = walked.with_answers({each: text for each, text in walked.state.answers.items() if each != name})
            if name in without.gaps and without.gaps[name].value == changes[name]:
                walked = without
        return walked

    def trial(self) -> Trial:
        report = ImportReport()
        try:
            reading = self.material.read(self.setup.options, report)
        except InputError as error:
            return Trial(report, refusal=error)
        return Trial(reading.report, reading.instances[0])


class SetupService:
    def __init__(self, instances: InstanceService, materials: MaterialCache) -> None:
        self._instances = instances
        self._materials = materials

    def state_of(self, record: InstanceRecord) -> SetupState:
        """The answers that the steps start with, when they are opened on an instance."""
        options = self._instances.file_options(record)
        state = SetupState.behind(options)
        recipe = record.reading.get("recipe")
        if recipe and SETUP not in options:
            state = replace(state, recipe_of=record.id)
        if goals := self._instances.goals_option(record):
            answers = {name: text for name, text in state.answers.items() if not name.startswith(f"{GOALS}.")}
            state = replace(state, options=state.options | {GOALS: goals}, answers=answers)
        is_edited = "options" not in record.reading
        return replace(state, edits_of=record.id if is_edited else "")

    def walk(self, upload_id: str, state: SetupState) -> Walked:
        """Raises `InputError` if the file has no tables to set up."""
        given = self._instances.file(upload_id)
        options = dict(state.options)
        if state.recipe_of:
            options |= {"recipe": self._instances.recipe(state.recipe_of), "mapping": WITHOUT}
        options = {name: text for name, text in for_the_reader(given, options).items() if text}

        def parse() -> Parsed:
            content = self._instances.file(upload_id).content
            said = {} if state.recipe_of else KeptSetup.parse(given.options.get(SETUP, "")).said
            return Parsed(material_of(content, given.filename, options, said), len(content))

        material = self._materials.get((upload_id, *sorted(options.items())), parse)
        return Walked(upload_id, state, material, walk(material, state.answers), names_of_files(given))

    def start(self, upload_id: str, state: SetupState) -> Walked:
        """As `walk`. Where the steps start from last week's recipe, last week's answers would say it all again."""
        walked = self.walk(upload_id, state)
        kept = KeptSetup.parse(self._instances.file(upload_id).options.get(SETUP, ""))
        are_last_weeks = not kept.is_of_this_file and state.answers == kept.state.answers
        if walked.material.is_of_a_recipe and are_last_weeks and not state.recipe_of:
            return self.walk(upload_id, replace(state, answers={}))
        return walked

    def upload_options(self, walked: Walked) -> dict[str, str]:
        """The options that the steps' answers amount to, for reading the stored file again."""
        options = dict(walked.setup.options)
        given = self._instances.file(walked.upload_id)
        for name in MEANINGS:
            if name in given.options and not options.get(name):
                options[name] = WITHOUT
        if RENAMES in walked.state.options:
            options[RENAMES] = walked.state.options[RENAMES]
        return options

    def finish(self, walked: Walked, confirmed: Collection[str]) -> str:
        """Stores the problem that the steps come to, and returns its id. `confirmed` has the keys of doubts."""
        state = walked.state
        setup = walked.setup
        options = with_confirmed(self.upload_options(walked), confirmed)
        gaps = walked.gaps
        in_effect = {name: text for name, text in state.answers.items() if name in gaps and gaps[name].value == text}
        kept_state = replace(state, answers=in_effect, edits_of="")
        said = {name: gap.value for name, gap in gaps.items()} if setup.options.get("recipe") else {}
        options[SETUP] = KeptSetup(kept_state, True, setup.conditions, setup.choice_values, said).to_text()
        instance_id = self._instances.read_again(walked.upload_id, options)
        if state.edits_of:
            return self._instances.with_edits_of(instance_id, state.edits_of)
        return instance_id
