"""What stands out in a run, in sentences that link to their evidence."""

from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import plain
from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION
from elbowroom_app.language.figures import minus
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.links import address, compare_link, plan_link, run_path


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
    found = (finding(run, words, best) for finding in (_ties, _stretch, _room, _leeway))
    return [highlight for highlight in found if highlight]


def _ties(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    result, heap = run.result, run.result.heaps[FOI_OBJECTIVE]
    ties = int((heap.gain == heap.gain[0]).sum())
    all_known = result.certain(FOI_OBJECTIVE) > ties or (
        result.complete(FOI_OBJECTIVE) and ties < result.settings.heap_size
    )
    aside = f", swaps of identical {words.agent_nouns} aside" if result.heap_settings.listed_once else ""
    link = compare_link(run, [heap.plan(row, run.instance) for row in range(min(len(heap), max(2, min(ties, 5))))])
    if link is None:
        return (
            Highlight(f"No other plan fits{aside}.", "See what comes close", f"{run_path(run)}/explore")
            if all_known
            else None
        )
    if ties > 1:
        return Highlight(
            f"{'' if all_known else 'At least '}{ties:,} plans tie at {words.level(best)}{aside}.",
            "Compare them",
            link,
        )
    runner_up, moved = (
        heap.plan(1, run.instance),
        jobs_moved(run.instance, heap.assignments[1:2], heap.assignments[0])[0],
    )
    opening = f"No other plan is as good{aside}. The next" if all_known else "The next best plan found"
    return Highlight(
        f"{opening} {words.worth} {words.level(runner_up)}, and moves {words.jobs(int(moved))}.",
        "Compare the two",
        link,
    )


def _stretch(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    result = run.result
    over = Batch.join([result.heaps[IOI_VIOLATION][:200], result.heaps[IOI_OBJECTIVE][:2000]])
    better = over[over.gain > result.heaps[FOI_OBJECTIVE].gain[0]]
    link = address(f"{run_path(run)}/ask", better_than=plain(best.objective), order="violation")
    if run.instance.place_most and best.unplaced:
        link = address(f"{run_path(run)}/ask", unplaced=best.unplaced - 1, order="violation")
    if not len(better):
        if not (result.certain(IOI_OBJECTIVE) or result.complete(IOI_OBJECTIVE)) or not result.settings.max_distance:
            return None
        return Highlight(
            f"Up to {words.amount(result.settings.max_distance, 'extra')} would gain nothing."
            if words.limits.only_capacities
            else "Breaking the limits a little would gain nothing.",
            "What would it take?",
            link,
        )
    plan = better.plan(int(np.lexsort((-better.gain, better.violation))[0]), run.instance)
    level = f"{words.level(plan)}, {words.against(plan, best, anchor_name(result))}"
    return Highlight(f"{words.extra(plan)} would reach {level}.", "See the ways", link)


def _room(run: LoadedRun, words: Words, best: Plan) -> Highlight | None:
    if run.instance.has_fixed_total_slack:
        return same_slack(run) if best.total_slack else None
    heap = run.result.heaps[FOI_SLACK]
    plan = heap.plan(0, run.instance) if len(heap) else best
    if plan.total_slack <= best.total_slack:
        return None
    loss = abs(minus(plan.objective, best.objective))
    price = f"For {words.value(loss)} {'less' if run.instance.sense == 'max' else 'more'}" if loss else "At no cost"
    at_best = words.amount(best.total_slack) if best.total_slack else "none"
    spare = f"{words.amount(plan.total_slack)} spare, where {anchor_name(run.result)} leaves {at_best}"
    return Highlight(f"{price}, a plan leaves {spare}.", "Open it", plan_link(run, plan))


def same_slack(run: LoadedRun) -> Highlight | None:
    """Where every plan uses the same capacity in all, only its spread is worth asking about."""
    best, words = run.result.best, Words(run.instance)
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
    plans = run.result.heaps[FOI_OBJECTIVE][:100]
    if run.instance.place_most:
        plans = plans[plans.unplaced == plans.unplaced[:1]]
    if len(plans) < 3:
        return ""
    words, jobs = Words(run.instance), len(run.instance.jobs)
    loss = abs(run.instance.objective(plans.gain[0] - plans.gain[-1]))
    rivals = run.result.heaps[FOI_OBJECTIVE][run.result.heaps[FOI_OBJECTIVE].gain >= plans.gain[-1]].assignments
    movable = len(set(run.instance.places.job[(rivals != rivals[0]).any(axis=0)].tolist()))
    all_listed = run.result.certain(FOI_OBJECTIVE) > len(rivals) and not run.result.heap_settings.listed_once
    all_known = movable == jobs or all_listed
    price = f"For at most {words.value(loss)} each" if loss else "At no cost"
    share = f"{'' if all_known else 'at least '}{movable:,} of the {words.jobs(jobs)}"
    return f"{price}, {share} can go to another {words.agent_noun}."
