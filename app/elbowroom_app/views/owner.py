"""The owner's pages: managing runs and files."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.errors import InputError
from elbowroom_app.services.records import InstanceRecord, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.sharing import LinkContents

_FILES_PER_PAGE = 50


@dataclass(frozen=True)
class FilesPage:
    files: list[InstanceRecord]
    older: int | None

    @classmethod
    def of(cls, service: Service, offset: int) -> Self:
        files = service.instances.without_a_run(_FILES_PER_PAGE + 1, offset)
        return cls(files[:_FILES_PER_PAGE], offset + _FILES_PER_PAGE if len(files) > _FILES_PER_PAGE else None)


@dataclass(frozen=True)
class ManagePage:
    name: str
    description: str
    contents: LinkContents
    replaced: bool = False
    columns_were_saved: bool = False
    error: InputError | None = None


@dataclass(frozen=True)
class DeletePage:
    options: list[Option]
    is_last: bool  # No other run uses its file
    waiting_version: str | None  # The id of a next version that has not been run, and so has not taken the options over
    has_published: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        is_last = service.instances.runs_on_file(run.record.instance_id) == 1
        publication = service.publishing.latest(run)
        has_published = publication is not None and publication.run_key == run.record.key
        return cls(service.options.all(run), is_last, _waiting_version(service, run), has_published)


def _waiting_version(service: Service, run: LoadedRun) -> str | None:
    lineage = service.instances.record(run.record.instance_id).lineage
    for version in reversed(service.versions.of_problem(lineage)):
        if version.runs:
            continue
        succession = service.instances.succession(service.instances.record(version.instance_id))
        if succession is not None and succession.run_key == run.record.key:
            return version.instance_id
    return None
