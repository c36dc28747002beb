"""The owner's pages: Home, and managing runs and files."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.model.errors import InputError
from elbowroom_app.services.records import InstanceRecord, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.frames import RunLine

_RUNS_PER_PAGE, _FILES_PER_PAGE = 10, 50


@dataclass(frozen=True)
class HomePage:
    runs: list[RunLine]
    newer: int | None  # The offsets of the pages beside this one
    older: int | None
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, offset: int = 0) -> Self:
        records = service.runs.newest(_RUNS_PER_PAGE + 1, offset)
        newer = max(0, offset - _RUNS_PER_PAGE) if offset else None
        older = offset + _RUNS_PER_PAGE if len(records) > _RUNS_PER_PAGE else None
        return cls([RunLine.of(record) for record in records[:_RUNS_PER_PAGE]], newer, older)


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
    replaced: bool = False
    error: InputError | None = None


@dataclass(frozen=True)
class DeletePage:
    options: list[Option]
    is_last: bool  # No other run uses its file

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        return cls(service.options.all(run), service.instances.runs_on_file(run.record.instance_id) == 1)


@dataclass(frozen=True)
class UpdatePage:
    """Next week's file."""

    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)
