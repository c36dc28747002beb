"""How instances come to be: from a file, from a stored file read in another way, or from edits. None ever changes.

Each is a file's problem with a list of changes by hand. It is stored with its `reading`, which is the `ImportReport`
as JSON and these entries:

- `changes`: the list, with what became of each change;
- `options`: those that the file was read with, so that it can be read again with one of them changed. An edit has
  them under `file_options`, since reading the file again would leave the edit out;
- `succession`: if it is the next version of a run's problem, the `Succession` that says of which.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from typing import Any

from pydantic import TypeAdapter

from elbowroom.formats import Reading, is_a_whole_problem
from elbowroom.formats.editing import with_edit
from elbowroom.formats.mapping.saved import SETTINGS
from elbowroom.formats.options import BESIDE_A_RECIPE, ONLY_FOR_TABLES, OVERRULING_A_RECIPE, Options
from elbowroom.formats.recipe_files import recipe_as_applied
from elbowroom.formats.report import CONFIRMED, ImportQuestion, ImportReport, Topic
from elbowroom.model.changes.replay import ChangedProblem, Step, replay
from elbowroom.model.changes.settings import SetSense
from elbowroom.model.changes.stored import steps_from_json, steps_to_json
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.goals import OBJECTIVE
from elbowroom.model.instance import Instance
from elbowroom.model.renames import Renames
from elbowroom.model.versions import carried_goals, lost_goals, why_lost
from elbowroom_app.errors import Conflict, NotFound
from elbowroom_app.services import unrecorded_changes
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.materials import MaterialCache
from elbowroom_app.services.reading import (
    FOLLOWS,
    MEANINGS,
    RENAMES,
    SETUP,
    WITHOUT,
    followed_key,
    read_upload,
    renames_in,
    shown_options,
    with_confirmed,
)
from elbowroom_app.services.setup_state import KeptSetup
from elbowroom_app.services.versions import Predecessor, Succession, VersionService
from elbowroom_app.storage.instances import InstanceRecord, NewInstance, Upload
from elbowroom_app.storage.runs import LoadedRun, RunRecord, with_goals
from elbowroom_app.storage.stores import Stores

# These go on to the next file whatever its format. A table's other options go on in its mapping.
_LASTING_OPTIONS = tuple(name for name in SETTINGS if name not in ONLY_FOR_TABLES)
# The others have been written into the last recipe, and must not overrule a new one.
_LASTING_BESIDE_A_RECIPE = tuple(name for name in BESIDE_A_RECIPE if name not in OVERRULING_A_RECIPE)
_REPORT = TypeAdapter(ImportReport)


class InstanceService:
    def __init__(self, stores: Stores, cache: Cache, materials: MaterialCache, versions: VersionService) -> None:
        self._store = stores.instances
        self._database = stores.database
        self._cache = cache
        self._materials = materials
        self._versions = versions

    # Looking one up

    def record(self, instance_id: str) -> InstanceRecord:
        return self._store.record(instance_id)

    def get(self, instance_id: str) -> Instance:
        """It is refused once it is deleted, whatever the cache holds."""
        return self.cached(self.record(instance_id).id)

    def cached(self, instance_id: str) -> Instance:
        return self._cache.get(instance_id, lambda: self._store.load(instance_id))

    def with_changes(self, record: InstanceRecord) -> ChangedProblem:
        """The instance as its file's problem and the changes that were made by hand."""
        instance = self.cached(record.id)
        if "changes" in record.reading:
            as_read = self._store.as_read(record.id) or instance
            return ChangedProblem(as_read, steps_from_json(record.reading["changes"]), instance)
        as_read = unrecorded_changes.as_read(self._store, record, instance)
        if as_read is instance:
            return ChangedProblem.unchanged(instance)
        return ChangedProblem.by_comparison(as_read, instance)

    def succession(self, record: InstanceRecord) -> Succession | None:
        stored = record.reading.get("succession")
        return Succession.from_json(stored) if stored else None

    def predecessor(self, run_key: int | None) -> Predecessor | None:
        """`None` once the run has been deleted."""
        run = self._versions.earlier_run(run_key)
        if run is None:
            return None
        record = self.record(run.record.instance_id)
        number, options = self._how_it_was_read(record)
        return Predecessor(run, self.with_changes(record), record.lineage, number, options)

    def _how_it_was_read(self, record: InstanceRecord) -> tuple[int, dict[str, str]]:
        """Which problem of its file it is, and the file's options."""
        if "changes" not in record.reading:
            record = unrecorded_changes.reading_behind(self._store, record)
        return record.number, record.reading.get("options") or record.reading.get("file_options", {})

    def file_options(self, record: InstanceRecord) -> dict[str, str]:
        _, options = self._how_it_was_read(record)
        return options

    def doubts(self, instance_id: str) -> list[ImportQuestion]:
        """While it has any, no page starts a run on it."""
        return report_of(self.record(instance_id)).doubts

    def mapping(self, instance_id: str) -> dict[str, Any]:
        mapping = self.record(instance_id).reading.get("mapping")
        if mapping is None:
            raise NotFound("This problem has no mapping. One is kept when a table is read: upload the file again.")
        return mapping

    def recipe(self, instance_id: str) -> str:
        recipe = self.record(instance_id).reading.get("recipe")
        if not recipe:
            raise NotFound("This problem has no recipe. One is kept when tables are uploaded with it.")
        return recipe

    def recipe_with_goals(self, instance_id: str) -> str:
        """With those that were set by hand in place of its own."""
        recipe = self.recipe(instance_id)
        goals = self.goals_option(self.record(instance_id))
        return recipe_as_applied(Options(recipe=recipe, goals=goals)) if goals else recipe

    def goals_of_run(self, run: RunRecord) -> str:
        """For a list of runs, which should not load every problem: most have no goals of their own."""
        if run.goals is not None:
            return run.goals
        try:
            has_goals = self._store.has_goals(run.instance_id)
            return self.cached(run.instance_id).goals if has_goals else ""
        except NotFound:  # It was deleted after it was listed.
            return ""

    def with_latest_goals(self, instance_id: str) -> Instance:
        """The instance with the goals that a new run of it would get."""
        instance = self.get(instance_id)
        return with_goals(instance, self._versions.goals_for_a_new_run(instance_id, instance))

    def goals_option(self, record: InstanceRecord) -> str:
        """The latest goals, as an option to read its file with. Empty if there are none to set or to overrule."""
        as_read = self.with_changes(record).as_read
        goals = carried_goals(self.with_latest_goals(record.id), as_read)
        return goals or (OBJECTIVE if as_read.goals else "")

    def read_with(self, record: InstanceRecord) -> list[InstanceRecord]:
        return self._store.read_with(record)

    # From a file

    def add(self, instance: Instance, note: str) -> str:
        """Stores a problem that came from no file, and returns its id."""
        reading = asdict(ImportReport(notes=[note]))
        return self._store.add(None, [_to_store(ChangedProblem.unchanged(instance), reading)])[0]

    def upload(self, given: Upload, report: ImportReport | None = None) -> tuple[list[str], Reading]:
        """Reads and stores a new file. Returns the ids of its problems, and how it was read."""
        reading = read_upload(given, given.options, report)
        ids = self._add(given, given, reading, given.options)
        return ids, reading

    def following(self, run: LoadedRun, given: Upload) -> Upload:
        """The file as the next version of a run's problem, to be read as that one's was."""
        record = self.record(run.record.instance_id)
        _, earlier_options = self._how_it_was_read(record)
        options = _meaning_that_lasts(record.reading, given) | given.options
        lasting_names = _LASTING_OPTIONS
        if options.get("recipe", WITHOUT) != WITHOUT:
            lasting_names = _LASTING_BESIDE_A_RECIPE
        lasting = {name: text for name, text in earlier_options.items() if name in lasting_names}
        if SETUP in earlier_options and _keeps_the_recipe(record.reading, options):
            lasting[SETUP] = KeptSetup.parse(earlier_options[SETUP]).for_the_next_file().to_text()
        return replace(given, options={**lasting, **options, FOLLOWS: str(run.record.key)})

    def successor_among(self, ids: list[str], run: LoadedRun) -> str:
        """Of a file's problems, the one that has the same number as the run's had in its own file."""
        number, _ = self._how_it_was_read(self.record(run.record.instance_id))
        return ids[min(number, len(ids)) - 1]

    def keep_for_correction(self, given: Upload) -> str:
        return self._store.keep_for_correction(given)

    def file(self, upload_id: str) -> Upload:
        return self._store.upload(upload_id)

    def read_again(self, upload_id: str, options: Mapping[str, str], number: int | None = None) -> str:
        """The id of the file's problem with this number, as read with other options. If it has fewer, of its last.

        Without a number, it is the first, or for a next version the one with the earlier problem's number.
        """
        given = self.file(upload_id)
        ids = self._add(upload_id, given, read_upload(given, options), options, number)
        earlier = self._versions.earlier_run(followed_key(given))
        if number is None and earlier is not None:
            return self.successor_among(ids, earlier)
        return ids[min(number or 1, len(ids)) - 1]

    def _add(
        self,
        source: Upload | str,
        given: Upload,
        reading: Reading,
        options: Mapping[str, str],
        number: int | None = None,
    ) -> list[str]:
        """Stores the problems of one reading. `source` is the file `given` if that is new, and else its id."""
        earlier = self.predecessor(followed_key(given))
        wanted = number or (earlier.number if earlier else 1)
        count = len(reading.instances)
        if earlier is not None and earlier.number > count > 1:
            reading.warnings.append(f"The last version was problem {earlier.number} of its file, and this has {count}.")
        if earlier is not None and isinstance(source, Upload) and options.get("mapping", WITHOUT) != WITHOUT:
            _inherit_doubts(self.doubts(earlier.run.record.instance_id), reading.report, options)

        new = []
        for own_number, instance in enumerate(reading.instances, 1):
            is_wanted = own_number == min(wanted, count)
            if earlier is None:
                entry = _to_store(ChangedProblem.unchanged(instance), _as_stored(reading.report, options))
            else:
                renames, faults = earlier.unmatched(instance).fitting(renames_in(options))
                if faults and is_wanted and isinstance(source, Upload):  # Another reading may rightly have other names.
                    raise InputError(*faults)
                problem, succession = self._versions.succeeding(earlier, instance, renames, options)
                if succession.takes_the_chosen_plan or succession.passes_over_the_files_plan:
                    reading.report.drop_the_plan_in_use()
                stored = _as_stored(reading.report, options)
                entry = replace(_to_store(problem, stored, succession), lineage=earlier.lineage)
            new.append(replace(entry, number=own_number, is_listed=is_wanted))

        readings = [] if isinstance(source, Upload) else self._store.of_file(source, only_listed=True)
        return self._store.add(source, new, replacing=[each.id for each in readings if "options" in each.reading])

    # From another instance

    def edit(self, instance_id: str, changes: Mapping[str, Any]) -> str:
        """Stores the edited problem as a new one, and returns its id. It follows one of the old one's runs, if any."""
        record = self.record(instance_id)
        earlier = self.predecessor(self._versions.run_to_follow(instance_id))
        before = self._to_edit(record, earlier)
        if earlier is not None:
            before = before.without_lapsed()
        # An edit of the plan in use overrules the plan that would be taken over.
        keeps_its_plan = "current" in changes
        problem = with_edit(before, changes)
        return self._add_edit(record, problem, earlier, keeps_its_plan, says_the_sense="sense" in changes)

    def undo(self, instance_id: str, positions: Collection[int]) -> str:
        """As `edit`, for taking changes out of the list. Those that built on them lapse."""
        record = self.record(instance_id)
        earlier = self.predecessor(self._versions.run_to_follow(instance_id))
        problem = self._to_edit(record, earlier)
        if not set(positions) <= set(range(len(problem.steps))):
            raise InputError("This problem has no such change.")
        return self._add_edit(record, problem.without(positions), earlier, keeps_its_plan=False)

    def _to_edit(self, record: InstanceRecord, earlier: Predecessor | None) -> ChangedProblem:
        """With the goals that were set on the run that it follows, or else on another of its runs."""
        if earlier is None:
            return self.with_changes(record)
        if earlier.run.record.goals is not None:
            return earlier.with_goals_of_the_run()
        return earlier.problem.with_goals_of(self.with_latest_goals(record.id))

    def _add_edit(
        self,
        record: InstanceRecord,
        problem: ChangedProblem,
        earlier: Predecessor | None,
        keeps_its_plan: bool,
        says_the_sense: bool = False,
    ) -> str:
        succession = self.succession(record)
        if earlier is not None and keeps_its_plan:
            succession = Succession(earlier.run.record.key)
        elif earlier is not None:
            problem, succession = self._versions.with_plan_in_use(earlier, problem, Renames())
        report = ImportReport(notes=["Edited by hand. Earlier runs keep the data that they were made with."])
        report.mapping = record.reading.get("mapping")
        report.recipe = record.reading.get("recipe", "")
        report.doubts = [each for each in report_of(record).doubts if not (says_the_sense and is_about_the_sense(each))]
        report.warnings = [doubt.text for doubt in report.doubts]
        if succession is None:  # Otherwise the comparison with the earlier run says so.
            report.warnings += _lapsed_goals(self.cached(record.id), problem.instance)
        number, options = self._how_it_was_read(record)
        entry = _to_store(problem, asdict(report) | {"file_options": options}, succession)
        return self._add_in_place_of(record, replace(entry, number=number))

    def with_edits_of(self, instance_id: str, edited_id: str) -> str:
        """The id of a new reading with the changes by hand that were made on an earlier reading of its file."""
        record = self.record(instance_id)
        edited = self.record(edited_id)
        if edited.upload_id != record.upload_id:
            raise InputError("Those changes by hand were made on another file.")
        before = self.with_changes(edited)
        problem = replay(self.with_changes(record).as_read, map(Step, before.lasting_changes()))
        succession = self.succession(edited)
        if succession is not None:
            problem = problem.with_plan_of(before.instance)
        if problem.as_read.goals == carried_goals(before.instance, problem.as_read):
            problem = problem.with_goals_of(before.instance)  # One may be about a measure that was added by hand.
        reading = dict(record.reading)
        reading["file_options"] = reading.pop("options")
        entry = replace(_to_store(problem, reading, succession), number=record.number)
        return self._store.add(record.upload_id, [replace(entry, lineage=edited.lineage)], [record.id, edited.id])[0]

    def confirm(self, instance_id: str, keys: Collection[str]) -> str:
        """The id of the same problem without the doubts that have these keys."""
        record = self.record(instance_id)
        report = report_of(record)
        settled = [doubt.key for doubt in report.doubts if doubt.key in keys]
        if not settled:
            return instance_id
        report.drop_confirmed(",".join(settled))
        reading = record.reading | asdict(report)
        where = "options" if "options" in reading else "file_options"
        reading[where] = with_confirmed(reading.get(where, {}), settled)
        entry = _to_store(self.with_changes(record), reading)
        return self._add_in_place_of(record, replace(entry, number=record.number))

    def rename(self, instance_id: str, answers: Renames) -> str:
        """The id of a next version as it is with these answers on which of its jobs and agents were renamed."""
        record = self.record(instance_id)
        succession = self.succession(record)
        earlier = self.predecessor(succession.run_key) if succession else None
        if succession is None or earlier is None:
            raise Conflict("This problem follows no run, so there are no earlier names to match.")
        problem = self.with_changes(record)
        _, faults = earlier.unmatched(problem.as_read).less(succession.renames).fitting(answers)
        if faults:
            raise InputError(*faults)
        renames = succession.renames | answers
        problem, renewed = self._versions.with_plan_in_use(earlier, problem.renamed(answers), renames)
        succession = replace(
            succession,
            renames=renames,
            passes_over_the_files_plan=renewed.passes_over_the_files_plan,
            takes_the_chosen_plan=renewed.takes_the_chosen_plan,
        )
        reading = dict(record.reading)
        if "options" in reading:
            reading["options"] = reading["options"] | {RENAMES: json.dumps(asdict(renames))}
        entry = _to_store(problem, reading, succession)
        return self._add_in_place_of(record, replace(entry, number=record.number))

    def _add_in_place_of(self, record: InstanceRecord, entry: NewInstance) -> str:
        return self._store.add(record.upload_id, [replace(entry, lineage=record.lineage)], replacing=[record.id])[0]

    def with_sense(self, instance_id: str, sense: str) -> str:
        """The id of the problem as maximised or minimised. Its file is read again if it can be; else it is edited."""
        record = self.record(instance_id)
        is_guessed = any(map(is_about_the_sense, report_of(record).doubts))
        if self.cached(instance_id).sense == sense and not is_guessed:
            return instance_id
        # A table that an earlier release read has no mapping, and might be read differently now.
        is_repeatable = record.reading.get("mapping") or record.reading.get("shape") in ("json", "orlib", "recipe")
        was_set_by_hand = any(isinstance(step.change, SetSense) for step in self.with_changes(record).steps)
        has_a_run = self._versions.run_to_follow(instance_id) is not None  # Whose options only an edit takes over
        if record.upload_id and "options" in record.reading and is_repeatable and not (was_set_by_hand or has_a_run):
            options = record.reading["options"] | {"sense": sense}
            options.pop(SETUP, None)  # Its answers would say the opposite.
            if recipe := record.reading.get("recipe"):  # It may have been edited since the upload.
                options["recipe"] = recipe
            return self.read_again(record.upload_id, options, record.number)
        return self.edit(instance_id, {"sense": sense})

    # Files that no run uses

    def runs_on_file(self, instance_id: str) -> int:
        return self._store.runs_on_file(instance_id)

    def without_a_run(self, limit: int, offset: int) -> list[InstanceRecord]:
        return self._store.without_a_run(limit, offset)

    def delete_file(self, instance_id: str) -> None:
        self._store.delete(self.record(instance_id).id)
        self._cache.drop(instance_id)
        self._materials.clear()
        self._database.erase_deleted()


def report_of(record: InstanceRecord) -> ImportReport:
    return _REPORT.validate_python(record.reading)


def is_about_the_sense(doubt: ImportQuestion) -> bool:
    return doubt.option == "sense"


def has_steps(record: InstanceRecord) -> bool:
    """It was read from tables, and their file is kept."""
    return record.upload_id is not None and any(record.reading.get(name) for name in (*MEANINGS, "tables"))


def _lapsed_goals(old: Instance, new: Instance) -> list[str]:
    return [f"The goal {quoted(goal)} no longer applies. {why_lost(goal, new)}" for goal in lost_goals(old, new)]


def _keeps_the_recipe(earlier_reading: Mapping[str, Any], options: Mapping[str, str]) -> bool:
    is_overruled = any(name in options for name in OVERRULING_A_RECIPE)
    return "recipe" in options and options["recipe"] == earlier_reading.get("recipe") and not is_overruled


def _inherit_doubts(earlier: list[ImportQuestion], report: ImportReport, options: Mapping[str, str]) -> None:
    """A mapping holds the last reading's guesses as if they had been said."""
    if not earlier:
        return
    text = f"The last version was read in the same way, and nobody has settled its doubts. One was: {earlier[0].text}"
    report.doubt(Topic.JOBS, text)
    report.drop_confirmed(options.get(CONFIRMED, ""))


def _meaning_that_lasts(earlier_reading: Mapping[str, Any], given: Upload) -> dict[str, str]:
    """The last file's recipe or mapping, as an option, unless the new one comes with its own or needs none."""
    has_its_own = any(given.options.get(name, WITHOUT) != WITHOUT for name in MEANINGS)
    if has_its_own or is_a_whole_problem(given.content):
        return {}
    if recipe := earlier_reading.get("recipe"):
        return {"recipe": recipe}
    if mapping := earlier_reading.get("mapping"):
        return {"mapping": json.dumps(mapping)}
    return {}


def _as_stored(report: ImportReport, options: Mapping[str, str]) -> dict[str, Any]:
    return asdict(report) | {"options": shown_options(options)}


def _to_store(problem: ChangedProblem, reading: dict[str, Any], succession: Succession | None = None) -> NewInstance:
    reading = reading | {"changes": steps_to_json(problem.steps)}
    if succession is not None:
        reading["succession"] = asdict(succession)
    as_read = None if problem.as_read is problem.instance else problem.as_read
    return NewInstance(problem.instance, as_read, reading)
