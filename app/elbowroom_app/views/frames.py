"""What every page gets beside its own view, and what every page of a run gets."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.model.sharing import Headings
from elbowroom_app.language.plan_names import IN_USE
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun, RunRecord
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.sharing import private_columns


@dataclass(frozen=True)
class SiteFrame:
    here: str
    owner: bool
    previewing: bool  # The owner is viewing this run as a guest
    signed_in: bool
    compiled: bool
    compile_failure: str | None


@dataclass(frozen=True)
class Sharing:
    origin: str
    caveat: str
    has_guests: bool  # Without a token, everybody is the owner.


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
    private_columns: Headings

    @classmethod
    def of(cls, run: LoadedRun, sharing: Sharing) -> Self:
        result = run.result
        return cls(
            run=RunLine.of(run.record),
            record=run.record,
            instance=run.instance,
            w=Words(run.instance),
            anchor=result.anchor_plan,
            anchor_name=anchor_name(result),
            origin_name=IN_USE if len(result.in_use) else anchor_name(result),
            sharing=sharing,
            private_columns=private_columns(run),
        )


@dataclass(frozen=True)
class ErrorPage:
    message: str
    run_path: str | None = None  # Of the run within which it happened, so that a pasted link is no dead end


@dataclass(frozen=True)
class SignInPage:
    then: str
    error: str | None
