"""A plan as a manager reads it. The Overview, the printed report and the workbook all say this."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from elbowroom.analysis.promises import Promises
from elbowroom.model.plan import Plan
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit
from elbowroom.query.terms.moves import CURRENT
from elbowroom_app.language.figures import capitalised, count, listed, sentence
from elbowroom_app.language.impossible import broken_in_words
from elbowroom_app.language.moves import moved_jobs
from elbowroom_app.language.sentences import IN_USE
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.shortlist import StarredPlan
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.links import plan_link
from elbowroom_app.views.loads import Loads

_MAX_CONDITIONS = 30


def what_is_decided(run: LoadedRun) -> str:
    words = Words(run.instance)
    goal = words.goal("and then", article="the")
    return f"Which {words.agent_noun} gets which of {words.jobs(len(run.instance.jobs))}, for {goal}."


def plan_title(run: LoadedRun, plan: Plan, name: str = "") -> str:
    """Its scenario's name, or what it is to the run, or else what it assumes."""
    if name:
        return name
    if plan.what_if:
        return f"If {listed(map(Words(run.instance).condition, Query.parse(plan.what_if, run.instance).terms), 3)}"
    if plan.id in run.result.anchor.ids:
        return capitalised(anchor_name(run.result))
    return capitalised(IN_USE) if plan.id in run.result.in_use.ids else f"Plan {plan.id[:6]}"


def promises_in_words(run: LoadedRun, plan: Plan, promises: Promises) -> tuple[list[str], list[str]]:
    """Those that the plan keeps, and those that it breaks."""
    words = Words.under(run.instance, Query.parse(plan.what_if, run.instance))
    kept = []
    broken = []
    for condition, is_kept in promises.each_kept(run.instance, plan).items():
        phrase = listed(map(words.condition, condition), joiner="or")
        if condition[0].needs_reference and promises.query.get("near") == CURRENT:
            phrase += f" from {IN_USE}"
        if is_kept:
            kept.append(phrase)
        else:
            broken.append(phrase)
    if len(kept) > _MAX_CONDITIONS:
        kept[_MAX_CONDITIONS:] = [count(len(kept) - _MAX_CONDITIONS, "more condition")]
    return kept, broken


def plan_in_sentences(run: LoadedRun, plan: Plan) -> list[str]:
    """How its figure comes about, how it compares, and whether it fits."""
    words, result, found = Words(run.instance), run.result, []
    in_use, best = result.in_use.plan(0, run.instance) if len(result.in_use) else None, result.best
    if in_use and (plan.id != in_use.id or plan.what_if):
        moved = f"{words.jobs(len(moved_jobs(in_use, plan)))} moved"
        # A plan that leaves jobs without an agent against the rules has no figure to compare with.
        is_comparable = not in_use.breaks_rules
        found.append(
            f"that is {words.against_best(plan, in_use, IN_USE)}, with {moved}"
            if is_comparable
            else f"it has {moved} from {IN_USE}"
        )
    if best and (plan.id != best.id or plan.what_if):
        moved = "" if in_use else f", with {words.jobs(len(moved_jobs(best, plan)))} moved"
        found.append(f"{'it' if in_use else 'that'} is {words.against_best(plan, best, anchor_name(result))}{moved}")
    if payment := words.payment(plan):
        found.append(f"it {words.worth} {payment}")
    if plan.violation:
        found.append(f"it needs {words.extra(plan)}")
    elif plan.feasible:
        found.append(f"it fits, with {words.spare(plan)}")
    if Merit.of(run.instance, plan).places or (plan.unplaced and "optional=" in plan.what_if):
        found.append(f"it has {words.unplaced(plan.unplaced)}")
    return list(map(sentence, found))


@dataclass(frozen=True)
class Decision:
    title: str
    plan: Plan
    link: str
    chosen_at: datetime | None
    figure: str  # Net, where capacity is paid for
    sentences: list[str]
    assumptions: list[str]
    broken: list[str]  # Rules, and conditions of its scenario
    loads: Loads
    moved: list[int]
    choices: ChoiceCounts | None

    @classmethod
    def of(
        cls,
        run: LoadedRun,
        plan: Plan,
        name: str = "",
        promises: Promises | None = None,
        chosen_at: datetime | None = None,
    ) -> Self:
        words, assumed, origin = Words(run.instance), Query.parse(plan.what_if, run.instance), run.result.origin
        instance = changed_instance(run.instance, assumed)
        kept, broken = promises_in_words(run, plan, promises) if promises else ([], [])
        return cls(
            title=plan_title(run, plan, name),
            plan=plan,
            link=plan_link(run, plan),
            chosen_at=chosen_at,
            figure=words.value(plan.bottom_line),
            sentences=plan_in_sentences(run, plan),
            assumptions=[*words.assumptions(plan), *kept],
            broken=[*broken_in_words(instance, plan), *broken],
            loads=Loads.of(instance, plan),
            moved=moved_jobs(origin, plan) if origin else [],
            choices=ChoiceCounts.of(instance, plan),
        )

    @classmethod
    def starred(cls, run: LoadedRun, entry: StarredPlan) -> Self:
        return cls.of(run, entry.plan, entry.star.name, entry.promises, entry.star.chosen_at)
