"""How instances come to be: from a file, from a stored file read in another way, or from edits. None ever changes."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from elbowroom.formats import Reading, read
from elbowroom.formats.account import Account
from elbowroom.formats.editing import edited

from .service import Service
from .storage.instances import Upload


def upload(service: Service, given: Upload, account: Account | None = None) -> tuple[list[str], Reading]:
    reading = read(given.content, given.filename, given.options, account)
    return service.instances.add(given, reading.instances, _stored(reading, given.options)), reading


def read_again(service: Service, upload_id: str, options: Mapping[str, str], number: int = 1) -> str:
    """The id of the file's problem with this number, as read with other options."""
    given = service.instances.upload(upload_id)
    reading = read(given.content, given.filename, options)
    ids = service.instances.add(upload_id, reading.instances, _stored(reading, options))
    return ids[min(number, len(ids)) - 1]


def edit(service: Service, instance_id: str, changes: Mapping[str, str]) -> str:
    record = service.instances.record(instance_id)
    changed = edited(service.instance(instance_id), changes)
    reading = asdict(Account(notes=["Edited by hand. Earlier runs keep the data that they were made with."]))
    return service.instances.add(record.upload_id, [changed], reading)[0]


def with_sense(service: Service, instance_id: str, sense: str) -> str:
    record = service.instances.record(instance_id)
    if record.upload_id and "options" in record.reading:
        return read_again(service, record.upload_id, record.reading["options"] | {"sense": sense}, record.number)
    return edit(service, instance_id, {"sense": sense})


def _stored(reading: Reading, options: Mapping[str, str]) -> dict[str, Any]:
    return asdict(reading.account) | {"options": dict(options)}
