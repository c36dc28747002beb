"""The owner's page of the plan in use: which plan that is, and what Undo would bring back."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.analysis.moves import moved_jobs
from elbowroom.model.errors import InputError
from elbowroom.model.plan import Plan
from elbowroom_app.language.words import Words
from elbowroom_app.services.plan_in_use import Replaced
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import plan_link
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.references import outcome_of

# What has just happened, as the page's address says it.
WAS_SET = "set"
WAS_UNDONE = "undone"


@dataclass(frozen=True)
class Undo:
    sentence: str
    link: str | None  # To the plan that it would bring back
    replacements: int


@dataclass(frozen=True)
class InUsePage:
    shown: OutcomeView | None
    undo: Undo | None
    news: str
    warnings: list[str] = field(default_factory=list)
    error: InputError | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, run: LoadedRun, happened: str = "") -> Self:
        ids = run.result.in_use.ids
        if not ids:
            news = "That is undone. There is no plan in use." if happened == WAS_UNDONE else ""
            return cls(None, None, news)
        shown = outcome_of(service, run, ids[0])
        replaced = service.plan_in_use.replaced(run)
        news_by_event = {
            WAS_SET: "The plan in use is set. Moves now count from it.",
            WAS_UNDONE: "That is undone. The plan before it is in use again.",
        }
        undo = _undo(run, shown.plan, replaced, service.plan_in_use.replacements(run)) if replaced else None
        return cls(shown, undo, news_by_event.get(happened, ""))


def _undo(run: LoadedRun, in_use: Plan, replaced: Replaced, replacements: int) -> Undo:
    earlier = replaced.plan
    if earlier is None:
        return Undo("Before it, there was no plan in use.", None, replacements)
    words = Words(run.instance)
    name = "the plan that came with the problem" if replaced.is_the_problems_own else "a plan"
    differing = words.jobs(len(moved_jobs(earlier, in_use)))
    sentence = f"It replaced {name}, which {words.worth} {words.level(earlier)} and differs in {differing}."
    return Undo(sentence, plan_link(run, earlier), replacements)
