"""Problems that were stored without a list of their changes. The list is found by comparing them with their file."""

from contextlib import suppress

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.services.examples import example_instance, wishes_instance
from elbowroom_app.services.reading import read_upload
from elbowroom_app.storage.instances import InstanceRecord, InstanceStore

_EDITED = "Edited by hand."


def reading_behind(store: InstanceStore, record: InstanceRecord) -> InstanceRecord:
    """The reading of the file that an edit was made of. That is the last one before it with the same mapping."""
    if record.upload_id is None or not _is_an_edit(record):
        return record
    readings = [
        other
        for other in store.of_file(record.upload_id)
        if not _is_an_edit(other) and other.name == record.name and other.created_at <= record.created_at
    ]
    alike = [other for other in readings if other.reading.get("mapping") == record.reading.get("mapping")]
    return (alike or readings or [record])[-1]


def as_read(store: InstanceStore, record: InstanceRecord, instance: Instance) -> Instance:
    """The problem before any change by hand, as far as that can still be told."""
    if record.upload_id is None:
        examples = {example.name: example for example in (example_instance(), wishes_instance())}
        return examples.get(instance.name, instance) if _is_an_edit(record) else instance
    reading = reading_behind(store, record)
    if reading.reading.get("succession"):  # It has taken over the limits and rules of the version before.
        with suppress(InputError):
            again = read_upload(store.upload(record.upload_id), reading.reading.get("options", {}))
            return again.instances[reading.number - 1]
    return instance if reading.id == record.id else store.load(reading.id)


def _is_an_edit(record: InstanceRecord) -> bool:
    return any(note.startswith(_EDITED) for note in record.reading.get("notes", []))
