"""What every page gets beside its own view, and what every page of a run gets."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom_app.language.sentences import IN_USE
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun, RunRecord
from elbowroom_app.views.certainty import anchor_name


@dataclass(frozen=True)
class SiteFrame:
    here: str
    owner: bool
    signed_in: bool
    compiled: bool
    compile_failure: str | None


@dataclass(frozen=True)
class Sharing:
    origin: str
    caveat: str


@dataclass(frozen=True)
class RunLine:
    """A run as its heading and a list of runs show it."""

    path: str
    record: RunRecord
    progress: float
    best: Number | None
    best_note: str

    @classmethod
    def of(cls, record: RunRecord) -> Self:
        summary = record.summary
        note = "proven" if summary["best_proven"] else ""
        return cls(f"/runs/{record.id}", record, summary["progress"], summary["best_objective"], note)


@dataclass(frozen=True)
class RunFrame:
    run: RunLine
    record: RunRecord
    instance: Instance
    w: Words
    anchor: Plan | None
    anchor_name: str
    origin_name: str  # Of the plan that moves count from
    sharing: Sharing

    @classmethod
    def of(cls, run: LoadedRun, sharing: Sharing) -> Self:
        result, line = run.result, RunLine.of(run.record)
        names = anchor_name(result), IN_USE if len(result.in_use) else anchor_name(result)
        return cls(line, run.record, run.instance, Words(run.instance), result.anchor_plan, *names, sharing)


@dataclass(frozen=True)
class ErrorPage:
    message: str


@dataclass(frozen=True)
class SignInPage:
    then: str
    error: str | None
