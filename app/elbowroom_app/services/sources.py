"""What a run's file says beyond its problem. It has every private column, so it is for the owner's eyes."""

from dataclasses import dataclass

from elbowroom.formats.origins import read_origin
from elbowroom.formats.origins.definition import Origin
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.reading import for_the_reader
from elbowroom_app.services.records import InstanceRecord, LoadedRun


@dataclass(frozen=True)
class Source:
    instance: Instance  # With its changes by hand
    origin: Origin | None = None  # `None` if it came from no tables


class SourceService:
    def __init__(self, instances: InstanceService) -> None:
        self._instances = instances

    def of(self, run: LoadedRun) -> Source:
        """It reads the file again, which may take a second."""
        record = self._instances.record(run.record.instance_id)
        origin = self._origin(record)
        if origin is None:
            return Source(run.instance)
        # An earlier release may have read the file in another way.
        as_read = self._instances.with_changes(record).as_read
        is_the_same = tuple(origin.jobs) == as_read.jobs and tuple(origin.agents) == as_read.agents
        return Source(run.instance, origin if is_the_same else None)

    def _origin(self, record: InstanceRecord) -> Origin | None:
        if record.upload_id is None:
            return None
        given = self._instances.file(record.upload_id)
        options = for_the_reader(given, self._instances.file_options(record))
        options["recipe"] = record.reading.get("recipe", "")  # The steps may have written it since the upload.
        try:
            return read_origin(given.content, given.filename, options)
        except InputError:
            return None
