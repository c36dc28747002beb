"""An outcome in the reader's words: what it assumes, what it promises, and how it compares."""

from elbowroom.analysis.moves import moved_jobs
from elbowroom.analysis.outcome import Outcome, in_all
from elbowroom.analysis.premises import Promise
from elbowroom.model.decimals import Number
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit, counts_places
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.worse_off import WorseOff
from elbowroom_app.language.figures import listed, sentence
from elbowroom_app.language.plan_names import IN_USE
from elbowroom_app.language.words import Words


def promise_in_words(words: Words, premises: Query, promise: Promise, best_name: str) -> str:
    """A promise about moves also says which plan they count from."""
    phrase = words.either(promise)
    if not promise[0].needs_reference:
        return phrase
    phrase += " than in" if isinstance(promise[0], WorseOff) else " from"
    near = premises.get("near")
    if near is None:
        return f"{phrase} {best_name}"
    if near == CURRENT:
        return f"{phrase} {IN_USE}"
    return f"{phrase} an earlier plan"


def outcome_in_sentences(
    outcome: Outcome, in_use: Plan | None, best: Plan | None, best_name: str, *, follows_goals: bool = False
) -> list[str]:
    """How it compares, how its figure comes about, and whether it fits.

    With `follows_goals`, another sentence stands between these and the plan's figure, so they name it.
    """
    words = Words(outcome.instance)
    plan = outcome.plan
    subject = "that"
    names_its_figure = follows_goals or (in_use is not None and in_use.breaks_rules and _differs(plan, in_use))
    if names_its_figure:
        subject = "in all, that" if counts_places(outcome.instance) else f"its {words.noun.lower()}"
    clauses = []
    if in_use and _differs(plan, in_use):
        clauses.append(_against_in_use(words, plan, in_use, subject))
    if best and _differs(plan, best):
        comparison = words.against_best(plan, best, best_name)
        if clauses:
            clauses.append(f"{subject if names_its_figure else 'it'} is {comparison}")
        elif in_use:
            clauses.append(f"{subject} is {comparison}")
        else:
            clauses.append(f"{subject} is {comparison}, with {words.jobs(len(outcome.moves))} moved")
    if clauses and (openings := _other_opening_costs(outcome, words, IN_USE if in_use else best_name)):
        clauses.append(openings)
    if payment := words.payment(plan):
        clauses.append(f"it {words.worth} {payment}")
    if words.breaks_many(plan):
        clauses.append(f"it {words.overrun(plan)}")
    elif plan.violation:
        clauses.append(f"it needs {words.extra(plan)}")
    elif plan.feasible:
        clauses.append(f"it fits, with {words.spare(plan)}")
    waits_by_assumption = plan.unplaced > 0 and outcome.premises.query.has(MayStayOut)
    if Merit.of(outcome.instance, plan).places or waits_by_assumption:
        clauses.append(f"it has {words.unplaced(plan.unplaced)}")
    return [sentence(clause) for clause in clauses]


def _differs(plan: Plan, other: Plan) -> bool:
    return plan.id != other.id or bool(plan.what_if)


def _against_in_use(words: Words, plan: Plan, in_use: Plan, subject: str) -> str:
    jobs = words.jobs(len(moved_jobs(in_use, plan)))
    if in_use.breaks_rules:  # A plan that leaves jobs without an agent against the rules has no figure to compare with.
        return f"it moves {jobs} from {IN_USE} (which breaks a rule)"
    remark = ""
    if words.payment(in_use):
        remark = " at the same prices"
    elif not in_use.feasible and not plan.what_if:  # Under assumptions, it might.
        remark = " (which does not fit)"
    return f"{subject} is {words.against_best(plan, in_use, IN_USE)}{remark}, with {jobs} moved"


def _other_opening_costs(outcome: Outcome, words: Words, origin_name: str) -> str:
    """The part of a difference that no move shows."""

    def costs_of(agents: dict[int, Number]) -> str:
        return f"{words.value(in_all(agents.values()))} for opening {listed(map(words.agent, agents), 4)}"

    parts = []
    if outcome.opening_costs_saved:
        parts.append(f"saves {costs_of(outcome.opening_costs_saved)}")
    if outcome.opening_costs_added:
        parts.append(f"pays {costs_of(outcome.opening_costs_added)}")
    return f"against {origin_name}, it {', and '.join(parts)}" if parts else ""
