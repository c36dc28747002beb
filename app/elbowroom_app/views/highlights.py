"""What stands out in a run, in sentences that link to their evidence."""

from dataclasses import dataclass

from elbowroom.analysis.first_plan import has_goals
from elbowroom.analysis.heap_facts import best_ties, leeway_of, smallest_stretch, stretching_gains_nothing
from elbowroom.model.decimals import plain
from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.plan import Plan
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Objective
from elbowroom.query.scenario import then_by_goals
from elbowroom_app.language.figures import minus
from elbowroom_app.language.places import size_is_a_head_count
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.certainty import best_name
from elbowroom_app.views.links import MAX_COMPARED, address, compare_link, plan_link, run_path


@dataclass(frozen=True)
class Highlight:
    text: str
    link_text: str
    link: str


def highlights(run: LoadedRun) -> list[Highlight]:
    best = run.result.best
    if best is None:
        return []
    words = Words(run.instance)
    findings = [_ties, _stretch, _room, _leeway]
    if has_goals(run.instance):  # The lists know only the objective, so their ties need not be ties.
        findings = [_stretch, _room] if _is_chosen_by_the_objective(run, best) else [_fixed_room]
    found = (finding(run, words, best) for finding in findings)
    return [highlight for highlight in found if highlight]


def _is_chosen_by_the_objective(run: LoadedRun, best: Plan) -> bool:
    """Only then does a comparison by the objective say what the plan shown would gain or lose."""
    return goal_keys(run.instance)[0] == Objective() and best.id in run.result.anchor.ids


def _ties(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    heap = run.result.heaps[FOI_OBJECTIVE]
    ties = best_ties(run.result)
    aside = f", swaps of identical {words.agent_nouns} aside" if run.result.heap_settings.listed_once else ""
    # A best plan that has no tie is compared with the runner-up.
    compared = min(max(ties.count, 2), MAX_COMPARED, len(heap))
    link = compare_link(run, [heap.plan(row, run.instance) for row in range(compared)])
    if link is None:
        if not ties.is_exact:
            return None
        return Highlight(f"No other plan fits{aside}.", "See what comes close", f"{run_path(run)}/explore")
    if ties.count > 1:
        at_least = "" if ties.is_exact else "At least "
        return Highlight(f"{at_least}{ties.count:,} plans tie at {words.level(best)}{aside}.", "Compare them", link)
    runner_up = heap.plan(1, run.instance)
    moved = jobs_moved(run.instance, heap.assignments[1:2], heap.assignments[0])[0]
    opening = f"No other plan is as good{aside}. The next" if ties.is_exact else "The next best plan found"
    return Highlight(
        f"{opening} {words.worth} {words.level(runner_up)}, and moves {words.jobs(int(moved))}.",
        "Compare the two",
        link,
    )


def _stretch(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    result = run.result
    could_fill_more = Merit.of(run.instance, best).places < 0
    target = {"unplaced": best.unplaced - 1} if could_fill_more else {"better_than": plain(best.objective)}
    question = Query.parse(target | {"order": "violation"}, run.instance, "answer")
    link = address(f"{run_path(run)}/ask", then_by_goals(question, run.instance))

    plan = smallest_stretch(result)
    if plan is not None:
        level = f"{words.level(plan)}, {words.against(plan, best, best_name(result))}"
        return Highlight(
            f"{_extra(words, plan)} would bring the {words.noun.lower()} to {level}.", "See the ways", link
        )
    if not (result.settings.max_distance and stretching_gains_nothing(result)):
        return None
    nothing = f"nothing in {words.noun.lower()}" if has_goals(run.instance) else "nothing"
    if words.limits.only_capacities:
        text = f"Up to {words.amount(result.settings.max_distance, 'extra')} would gain {nothing}."
    else:
        text = f"Breaking the limits a little would gain {nothing}."
    return Highlight(text, "What would it take?", link)


def _extra(words: Words, plan: Plan) -> str:
    if not (words.limits.only_capacities and words.breaks_many(plan)):
        return words.extra(plan)
    return f"{words.amount(plan.violation, 'more')}, spread over {words.limits.counted(words.limits.broken(plan))},"


def _room(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    if run.instance.has_fixed_total_slack:
        return _fixed_room(run, words, best)
    heap = run.result.heaps[FOI_SLACK]
    plan = heap.plan(0, run.instance) if len(heap) else best
    if plan.total_slack <= best.total_slack:
        return None
    loss = abs(minus(plan.objective, best.objective))
    price = f"With the same {words.noun.lower()}" if has_goals(run.instance) else "At no cost"
    if loss:
        price = f"For {words.value(loss)} {'less' if run.instance.sense == 'max' else 'more'}"
    at_best = words.amount(best.total_slack) if best.total_slack else "none"
    spare = f"{words.amount(plan.total_slack)} spare, where {best_name(run.result)} leaves {at_best}"
    return Highlight(f"{price}, a plan leaves {spare}.", "Open it", plan_link(run, plan))


def _fixed_room(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    """That a class of so many leaves so many places is no news."""
    return same_slack(run) if best.total_slack and not size_is_a_head_count(run.instance) else None


def same_slack(run: LoadedRun) -> Highlight | None:
    """Where every plan uses the same capacity in all, only its spread is worth asking about."""
    best = run.result.best
    words = Words(run.instance)
    if best is None or not run.instance.has_fixed_total_slack:
        return None
    spare = words.amount(best.total_slack)
    text = f"Every plan that fits leaves {spare} spare in all, since each {words.job_noun} has one size."
    if not best.total_slack:
        text = "Every plan that fits uses all of the capacity."
    reached = run.instance.objective(run.result.heap_settings.floor)
    link = address(f"{run_path(run)}/ask", budget=0, no_worse_than=plain(reached), order="balance")
    return Highlight(text, "See the most balanced plans", link)


def _leeway(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    text = leeway(run)
    return Highlight(text, "See what each move costs", f"{run_path(run)}/jobs") if text else None


def leeway(run: LoadedRun) -> str:
    """How many jobs the stored plans move for little. The Jobs page opens with the same sentence."""
    found = leeway_of(run.result)
    if found is None:
        return ""
    words = Words(run.instance)
    price = "At no cost"
    if found.loss:
        of_what = "" if run.instance.value_unit else f" in {words.noun.lower()}"
        change = "a loss" if run.instance.sense == "max" else "a rise"
        price = f"For {change} of at most {words.value(found.loss)}{of_what} each"
    at_least = "" if found.is_exact else "at least "
    share = f"{at_least}{found.movable_jobs:,} of the {words.jobs(len(run.instance.jobs))}"
    return f"{price}, {share} can go to another {words.agent_noun}."
