"""How instances come to be: from a file, from a stored file read in another way, or from edits. None ever changes.

Each is stored with its `reading`, which is the `ImportReport` as JSON and up to three more entries:

- `options`: those that the file was read with, so that it can be read again with one of them changed;
- `from_file`: fingerprints of the limits and rules that came with the file, to tell them from those added by hand;
- `succession`: if it is the next version of a run's problem, the `Succession` that says of which.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from elbowroom.formats import Reading, is_a_whole_problem, read
from elbowroom.formats.editing import edited
from elbowroom.formats.report import ImportReport
from elbowroom.model.instance import Instance
from elbowroom.model.versions import fingerprints
from elbowroom_app.errors import NotFound
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.versions import Succession, VersionService
from elbowroom_app.storage.instances import InstanceRecord, Upload
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores

# Among a stored file's options: the key of the run whose next version it is.
FOLLOWS = "follows"
# As the option `mapping`: read the file without the mapping that came with it.
_NO_MAPPING = "none"


class InstanceService:
    def __init__(self, stores: Stores, cache: Cache, versions: VersionService) -> None:
        self._store = stores.instances
        self._database = stores.database
        self._cache = cache
        self._versions = versions

    def record(self, instance_id: str) -> InstanceRecord:
        return self._store.record(instance_id)

    def get(self, instance_id: str) -> Instance:
        """It is refused once it is deleted, whatever the cache holds."""
        return self.cached(self.record(instance_id).id)

    def cached(self, instance_id: str) -> Instance:
        return self._cache.get(instance_id, lambda: self._store.load(instance_id))

    def add(self, instance: Instance, note: str) -> str:
        """Stores a problem that came from no file, and returns its id."""
        report = ImportReport(notes=[note])
        return self._store.add(None, [instance], asdict(report))[0]

    def upload(self, given: Upload, report: ImportReport | None = None) -> tuple[list[str], Reading]:
        """Reads and stores a new file. Returns the ids of its problems, and how it was read."""
        reading = self.read(given, given.options, report)
        ids = self._add(given, given, reading, given.options)
        return ids, reading

    def following(self, run: LoadedRun, given: Upload) -> Upload:
        """The file as the next version of a run's problem, to be read with that one's mapping if it fits."""
        options = {**given.options, FOLLOWS: str(run.record.key)}
        earlier_mapping = self.record(run.record.instance_id).reading.get("mapping")
        if "mapping" not in options and earlier_mapping and not is_a_whole_problem(given.content):
            options["mapping"] = json.dumps(earlier_mapping)
        if run.instance.place_most:
            options.setdefault("unassigned", "fewest")
        return replace(given, options=options)

    def succession(self, record: InstanceRecord) -> Succession | None:
        stored = record.reading.get("succession")
        return Succession(**stored) if stored else None

    def keep_for_correction(self, given: Upload) -> str:
        return self._store.keep_for_correction(given)

    def file(self, upload_id: str) -> Upload:
        return self._store.upload(upload_id)

    def read(self, given: Upload, options: Mapping[str, str], report: ImportReport | None = None) -> Reading:
        """A mapping that came with the file stays with it, unless the options say `mapping=none`."""
        mapping = options.get("mapping") or given.options.get("mapping", "")
        for_reader = {name: text for name, text in options.items() if name != FOLLOWS}
        for_reader["mapping"] = "" if mapping == _NO_MAPPING else mapping
        return read(given.content, given.filename, for_reader, report)

    def mapping(self, instance_id: str) -> dict[str, Any]:
        mapping = self.record(instance_id).reading.get("mapping")
        if mapping is None:
            raise NotFound("This problem has no mapping. One is kept when a table is read: upload the file again.")
        return mapping

    def read_again(self, upload_id: str, options: Mapping[str, str], number: int = 1) -> str:
        """The id of the file's problem with this number, as read with other options. If it has fewer, of its last."""
        given = self.file(upload_id)
        reading = self.read(given, options)
        ids = self._add(upload_id, given, reading, options)
        return ids[min(number, len(ids)) - 1]

    def edit(self, instance_id: str, changes: Mapping[str, Any]) -> str:
        """Stores the edited problem as a new one, and returns its id. It follows one of the old one's runs, if any."""
        record = self.record(instance_id)
        changed = edited(self.cached(instance_id), changes)
        report = ImportReport(notes=["Edited by hand. Earlier runs keep the data that they were made with."])
        report.mapping = record.reading.get("mapping")
        stored = asdict(report) | {"from_file": record.reading.get("from_file", [])}
        earlier = self._versions.earlier_run(self._versions.run_to_follow(instance_id))
        if earlier is not None:
            successor, succession = self._versions.succeeding(earlier, changed, from_file=None)
            if "current" not in changes:  # An edit of the plan in use overrules the plan that would be taken over.
                changed = successor
            stored["succession"] = asdict(succession)
        else:
            stored["succession"] = record.reading.get("succession")
        return self._store.add(record.upload_id, [changed], stored)[0]

    def with_sense(self, instance_id: str, sense: str) -> str:
        """The id of the problem as maximised or minimised. Its file is read again if it can be; else it is edited."""
        record = self.record(instance_id)
        if self.cached(instance_id).sense == sense:
            return instance_id
        # A table that an earlier release read has no mapping, and might be read differently now.
        is_repeatable = record.reading.get("mapping") or record.reading.get("shape") in ("json", "orlib")
        if record.upload_id and "options" in record.reading and is_repeatable:
            options = record.reading["options"] | {"sense": sense}
            return self.read_again(record.upload_id, options, record.number)
        return self.edit(instance_id, {"sense": sense})

    def read_with(self, record: InstanceRecord) -> list[InstanceRecord]:
        return self._store.read_with(record)

    def runs_on_file(self, instance_id: str) -> int:
        return self._store.runs_on_file(instance_id)

    def without_a_run(self, limit: int, offset: int) -> list[InstanceRecord]:
        return self._store.without_a_run(limit, offset)

    def delete_file(self, instance_id: str) -> None:
        self._store.delete(self.record(instance_id).id)
        self._cache.drop(instance_id)
        self._database.erase_deleted()

    def _add(self, source: Upload | str, given: Upload, reading: Reading, options: Mapping[str, str]) -> list[str]:
        """Stores the problems of one reading. `source` is the file `given` if that is new, and else its id."""
        found = reading.instances
        stored = asdict(reading.report)
        stored["options"] = shown_options(options)
        stored["from_file"] = fingerprints(found[0])
        earlier_key = int(given.options[FOLLOWS]) if FOLLOWS in given.options else None
        earlier = self._versions.earlier_run(earlier_key)
        if earlier is not None:
            from_file = self.record(earlier.record.instance_id).reading.get("from_file", [])
            successors = [self._versions.succeeding(earlier, instance, from_file) for instance in found]
            found = [instance for instance, _ in successors]
            _, succession = successors[0]
            stored["succession"] = asdict(succession)
        return self._store.add(source, found, stored)


def shown_options(options: Mapping[str, str]) -> dict[str, str]:
    """Without those that stay with the stored file: the run that it follows, and a mapping."""
    shown = dict(options)
    shown.pop(FOLLOWS, None)
    if shown.get("mapping") != _NO_MAPPING:
        shown.pop("mapping", None)
    return shown
