"""Home: each problem once, with its versions."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.model.errors import InputError
from elbowroom_app.services.service import Service
from elbowroom_app.views.history import History

_PROBLEMS_PER_PAGE = 10


@dataclass(frozen=True)
class HomePage:
    problems: list[History]
    newer: int | None  # The offsets of the pages beside this one
    older: int | None
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, offset: int = 0) -> Self:
        problems = service.versions.of_latest_problems(_PROBLEMS_PER_PAGE + 1, offset)
        newer = max(0, offset - _PROBLEMS_PER_PAGE) if offset else None
        older = offset + _PROBLEMS_PER_PAGE if len(problems) > _PROBLEMS_PER_PAGE else None
        return cls([History.of(service, versions) for versions in problems[:_PROBLEMS_PER_PAGE]], newer, older)
