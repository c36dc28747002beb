"""Whether other plans are as good as the one put forward, and for which jobs that matters."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.analysis.drawing.ties import Ties
from elbowroom.analysis.first_plan import first_plan_of, fitting_under_goals, has_goals
from elbowroom.analysis.heap_facts import best_ties
from elbowroom_app.errors import TooMany
from elbowroom_app.language.ranked_choices import ladder_of
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service

_THE_ONLY_ONE = "There is only one best plan: it is proven that no other is as good."
_SEARCHING = "Looking for other plans that are just as good…"


@dataclass(frozen=True)
class TiesView:
    sentence: str
    searching: bool = False
    names: dict[str, list[str]] = field(default_factory=dict)  # Of the jobs that the ties differ for, under titles
    are_of_choices: bool = False  # A draw is then the usual next step.

    @classmethod
    def known(cls, service: Service, run: LoadedRun) -> Self | None:
        """What can be said without a search. `None` if that is nothing."""
        if _lists_show_one_plan(run):
            return cls(_THE_ONLY_ONE)
        ties = service.questions.inquired(run, _blank(run))
        return cls._worded(run, ties) if ties is not None and ties.done else None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission) -> Self:
        """Asking starts the search."""
        if not is_worth_asking(run):
            return cls("Whether plans tie can be told once the run has found its best plan that fits.")
        if known := cls.known(service, run):
            return known
        try:
            return cls._worded(run, service.questions.inquire(run, _blank(run), admit))
        except TooMany as error:
            return cls(f"It is not known yet whether other plans are just as good. {error}")

    @classmethod
    def _worded(cls, run: LoadedRun, ties: Ties) -> Self:
        if not ties.done:
            return cls(_SEARCHING, searching=True)
        if ties.has_one_plan:
            return cls(_THE_ONLY_ONE)
        if not ties.varying or not _is_about_the_anchor(run, ties):
            return cls("It was not settled in time whether other plans are just as good.")
        words = Words(run.instance)
        jobs = run.instance.jobs
        names = {
            "It matters for": [jobs[job] for job in ties.affected],
            "As well off in each": [jobs[job] for job in ties.varying if job not in ties.affected],
        }
        if ties.status != "proven":
            names = {"They differ for": [jobs[job] for job in ties.varying]}
        named = {title: some for title, some in names.items() if some}
        return cls(_sentence(words, ties), names=named, are_of_choices=ladder_of(run.instance) is not None)


@dataclass(frozen=True)
class TiesPage:
    ties: TiesView


def is_worth_asking(run: LoadedRun) -> bool:
    first = first_plan_of(run.result)
    is_searching = first is not None and first.is_searching
    return run.record.is_ready and run.result.best_gain is not None and not is_searching


def _blank(run: LoadedRun) -> Ties:
    return Ties.of(fitting_under_goals(run.instance))


def _lists_show_one_plan(run: LoadedRun) -> bool:
    result = run.result
    if has_goals(run.instance) or result.heap_settings.listed_once:
        return False
    ties = best_ties(result)
    return ties.is_exact and ties.count == 1


def _is_about_the_anchor(run: LoadedRun, ties: Ties) -> bool:
    """Where either search ran out of time, the two may have come to plans that do not tie."""
    criteria = run.result.criteria(fitting_under_goals(run.instance))
    return criteria.rank_of(ties.plan(criteria), 0) == criteria.rank_of(run.result.anchor, 0)


def _sentence(words: Words, ties: Ties) -> str:
    is_complete = ties.status == "proven"
    at_least = "" if is_complete else "at least "
    text = f"Other plans are just as good. They differ for {at_least}{words.jobs(len(ties.varying))}"
    what = _what_changes(words)
    if not ties.affected:
        return f"{text}, but for none of them does it change {what}." if is_complete else f"{text}."
    if len(ties.varying) == 1:
        return f"{text}, and it changes {what}."
    how_many = "all" if ties.affected == ties.varying and is_complete else f"{at_least}{len(ties.affected):,}"
    return f"{text}, and for {how_many} of them it changes {what}."


def _what_changes(words: Words) -> str:
    instance = words.instance
    if ladder_of(instance):
        return "which choice they get"
    own_value = f"their own {words.noun.lower().removesuffix(' total')}"
    if not instance.may_leave_places_unfilled:
        return own_value
    return f"{own_value}, or {'how many places are filled' if instance.takes_several else 'whether they are placed'}"
