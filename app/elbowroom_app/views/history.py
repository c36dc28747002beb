"""A problem's versions with their runs, as Home and the problem's own page list them. For the owner only."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from elbowroom_app.services.records import InstanceRecord, Version
from elbowroom_app.services.service import Service
from elbowroom_app.views.frames import RunLine


@dataclass(frozen=True)
class VersionLine:
    """One run of a version, or a version that has none."""

    number: int
    name: str
    path: str
    origin: str  # Its file, or how else it came about
    run: RunLine | None
    created_at: datetime


@dataclass(frozen=True)
class History:
    lines: list[VersionLine]  # Newest first

    @classmethod
    def of(cls, service: Service, versions: list[Version]) -> Self:
        lines = []
        files_seen: set[str | None] = set()
        for number, version in enumerate(versions, 1):
            is_first_of_its_file = version.upload_id not in files_seen
            files_seen.add(version.upload_id)
            origin = (version.filename or "") if is_first_of_its_file else "Changed by hand"
            for record in reversed(version.runs):
                run = RunLine.of(service.runs.as_it_stands(record))
                lines.append(VersionLine(number, record.name, run.path, origin, run, record.created_at))
            if not version.runs:
                path = f"/instances/{version.instance_id}"
                lines.append(VersionLine(number, version.name, path, origin, None, version.created_at))
        return cls(lines[::-1])

    @property
    def latest(self) -> VersionLine:
        return self.lines[0]

    @property
    def title(self) -> VersionLine:
        """The newest run, whose name its owner may have chosen."""
        return next((line for line in self.lines if line.run), self.latest)


def later_unrun_version(service: Service, record: InstanceRecord) -> str | None:
    """The address of the newest version that was saved after this one and never run, lest it be overlooked."""
    for version in reversed(service.versions.of_problem(record.lineage)):
        if version.created_at > record.created_at and not version.runs:
            return f"/instances/{version.instance_id}"
    return None
