"""What matters: the bottleneck, the worst loss, the job least worth its room, each rule's cost, and the overrun."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.sensitivity.rankings import Ranked, Ranking, RankingsStudy, loosening
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.result import Result
from elbowroom_app.language.figures import capitalised, figure, minus
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS, anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.loads import Loads


@dataclass(frozen=True)
class RankedRow:
    name: str
    change: str  # What is assumed
    effect: Decimal | None  # On the objective, positive where it is better. `None` where no plan was found.
    note: str
    how_sure: str
    query: str
    link: str
    weight: tuple[int, Decimal]  # The largest comes first


@dataclass(frozen=True)
class RankingView:
    name: Ranking
    title: str
    purpose: str
    sentence: str
    rows: list[RankedRow]
    total: int  # Of things that could be ranked


@dataclass(frozen=True)
class Overrun:
    sentence: str
    shares: list[tuple[str, Decimal]]  # Each working agent's spare, in percent of its load, the tightest first
    link: str


@dataclass(frozen=True)
class RankingsPage:
    rankings: list[RankingView]
    overrun: Overrun | None
    choices: ChoiceCounts | None
    filling: bool
    failed: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        if (best := run.result.best) is None:
            return cls([], None, None, False, False)
        study = service.questions.study(run, RankingsStudy)
        rankings = ranking_views(run.result, study, run_path(run))
        overrun = overrun_of(run.instance, best, anchor_name(run.result), run_path(run))
        filling = run.record.ended and not study.done
        return cls(rankings, overrun, ChoiceCounts.of(run.instance, best), filling, study.failed)


def ranking_views(result: Result, study: RankingsStudy, path: str) -> list[RankingView]:
    instance = result.instance
    totals: dict[Ranking, int] = {
        "bottleneck": len(instance.limits),
        "loss": len(instance.agents) * (len(instance.agents) > 1),
        "worth": sum(bool(agent) for agent in result.best.assignment) if result.best else 0,
        "rule": len(instance.rules),
    }
    return [_ranking(path, study, name, total, Words(instance)) for name, total in totals.items() if total]


def _ranking(path: str, study: RankingsStudy, name: Ranking, total: int, words: Words) -> RankingView:
    rows = sorted(
        (_row(path, study, each, words) for each in study.entries if each.ranking == name),
        key=lambda row: row.weight,
        reverse=True,
    )
    title, purpose = {
        "bottleneck": (
            "The bottleneck",
            f"What a typical {words.job_noun}’s worth of room gains, on each {words.limit_noun} alone.",
        ),
        "loss": (f"Which {words.agent_noun} would be missed most", f"The best plan without each {words.agent_noun}."),
        "worth": (
            f"Which {words.job_noun} is least worth its room",
            f"The best plan without each {words.job_noun}, once the others use its room.",
        ),
        "rule": ("What each rule costs", "What the best plan gains without each rule."),
    }[name]
    return RankingView(name, title, purpose, _sentence(name, rows, total, words), rows, total)


def _row(path: str, study: RankingsStudy, entry: Ranked, words: Words) -> RankedRow:
    instance, number, name, change = words.instance, entry.number, "", ""
    assert study.best is not None
    match entry.ranking:
        case "bottleneck":
            amount, is_minimum = instance.amount(loosening(instance, number)), instance.limits[number - 1].is_minimum
            name, change = (
                words.limits.name(number),
                words.limits.amount(number, amount, "fewer" if is_minimum else "more"),
            )
        case "loss":
            name = words.agent(number)
        case "worth":
            name = words.job(number)
        case "rule":
            name = capitalised(words.rule(number))
    effect = instance.sign * minus(entry.objective, instance.objective(study.best)) if entry.id else None
    placed = instance.split_gain(study.best)[0] - entry.unplaced if entry.id and instance.place_most else 0
    note = f"{words.places(abs(placed))} {'more' if placed > 0 else 'fewer'} placed" if placed else ""
    if entry.id is None:
        note = "no plan fits" if entry.status == "impossible" else "no plan was found"
        note += (
            f", unless {words.places(entry.waiting)} can wait" if entry.waiting and not instance.optional.any() else ""
        )
    weight = (placed, effect or Decimal(0))
    if entry.ranking == "loss":
        weight = (
            (len(instance.places.job) + (entry.waiting or 0), Decimal(0))
            if entry.status == "impossible"
            else (-placed, -weight[1])
        )
    elif entry.id is None:
        weight = (-len(instance.places.job), Decimal(0))
    is_sure = study.best_is_proven or entry.status != "proven"  # An effect is a difference, so both sides count.
    how_sure = IN_WORDS[entry.status if is_sure else "best_found"].removesuffix(" impossible")
    return RankedRow(name, change, effect, note, how_sure, entry.query, f"{path}/ask?{entry.query}", weight)


def _sentence(name: Ranking, rows: list[RankedRow], total: int, words: Words) -> str:
    if not rows:
        return ""
    first, is_settled = rows[0], len(rows) == total and all(row.how_sure == "proven" for row in rows)
    hedge = (
        ""
        if is_settled
        else f", as far as the search found among {len(rows):,} of {total:,}"
        if len(rows) < total
        else ", as far as the search found"
    )
    ties = sum(row.weight == first.weight for row in rows) - 1
    level = f" {ties:,} more {'is' if ties == 1 else 'are'} level with it." if ties else ""
    amount = first.note if first.note or first.effect is None else words.value(abs(first.effect))
    if name in ("bottleneck", "rule") and first.weight <= (0, 0):
        subject = (
            f"No {words.limit_noun} gains anything from that much room alone"
            if name == "bottleneck"
            else "No rule costs anything by itself"
        )
        return f"{subject}{hedge}."
    if name == "bottleneck":
        return f"{first.name} is the bottleneck{hedge}: {first.change} would gain {amount}.{level}"
    if name == "rule":
        return f"“{first.name}” costs the most{hedge}: without it, {'the gain is ' * (not first.note)}{amount}.{level}"
    if not first.note and first.effect is not None:
        rises = (first.effect > 0) == (words.instance.sense == "max")
        amount = (
            f"{words.noun.lower()} {'rises' if rises else 'falls'} by {amount}" if first.effect else "nothing is lost"
        )
    verdict = "would be missed most" if name == "loss" else "is least worth its room"
    return f"{first.name} {verdict}{hedge}: without it, {amount}.{level}"


def overrun_of(instance: Instance, plan: Plan, plan_name: str, path: str) -> Overrun | None:
    """By how much every size could grow before the plan passes a capacity. It is plain arithmetic, so it is exact."""
    gauges = [each.capacity for each in Loads.of(instance, plan).agents if each.capacity.load]
    shares = sorted(
        ((each.name, Decimal(int(1000 * Decimal(str(each.slack)) / each.load)) / 10) for each in gauges),
        key=lambda each: each[1],
    )
    if not shares:
        return None
    (name, share), subject = shares[0], capitalised(plan_name)
    is_full = any(not each.slack for each in gauges)
    name = next(each.name for each in gauges if not each.slack) if is_full else name
    text = (
        f"{subject} survives no overrun: {name} is full."
        if is_full
        else f"{subject} stays within its capacities if everything overruns by {figure(share)}%. {name} fills up first."
    )
    # Where jobs may stay out, the empty plan would be the most balanced of all.
    as_full = plan.unplaced if instance.may_leave_places_unfilled else None
    return Overrun(text, shares, address(f"{path}/ask", budget=0, unplaced=as_full, order="balance"))
