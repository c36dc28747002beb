"""What matters: the bottleneck, the worst loss, the job least worth its room, each rule's cost, and the overrun."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.lifts import liftable
from elbowroom.analysis.sensitivity.assumed_ranking import AssumedRanking
from elbowroom.analysis.sensitivity.rankings import Effect, League, Ranked, Ranking, RankingsStudy, loosening
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.result import Result
from elbowroom.query.wording import in_every_period
from elbowroom_app.language.figures import capitalised, figure
from elbowroom_app.language.look_ups import least_worth
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS, anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.objective_alone import ObjectiveAlone


@dataclass(frozen=True)
class RankedRow:
    name: str
    change: str  # What is assumed
    effect: Decimal | None  # On the objective, positive where it is better. `None` where no plan was found.
    note: str
    how_sure: str
    query: str
    link: str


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
    shares: list[tuple[str, Decimal]]  # Each working agent's least spare, in percent of its load, the tightest first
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
        plan = run.result.anchor_plan
        if plan is None or run.result.best is None:
            return cls([], None, None, False, False)
        study = service.questions.study(run, RankingsStudy)
        rankings = ranking_views(run.result, study, run_path(run))
        overrun = overrun_of(run.instance, plan, anchor_name(run.result), run_path(run))
        filling = run.record.is_ready and not study.done
        return cls(rankings, overrun, ChoiceCounts.of(run.instance, plan), filling, study.failed)


def ranking_views(result: Result, study: RankingsStudy, path: str) -> list[RankingView]:
    words = Words(study.problem(result.instance))
    alone = ObjectiveAlone.of(result.instance)
    views = []
    for league in study.leagues(result):
        title, purpose = _heading(league.ranking, words, alone)
        rows = [_row(path, effect, words, alone) for effect in league.listed]
        sentence = _sentence(league, rows[0], words, _opening(study, alone)) if rows else ""
        views.append(RankingView(league.ranking, title, purpose, sentence, rows, league.candidates))
    return views


def _heading(ranking: Ranking, words: Words, alone: ObjectiveAlone) -> tuple[str, str]:
    """Its title and its purpose."""
    has_groups = bool(words.instance.limit_groups)
    of_groups = " Of limits that share a name, only the one that gains most is listed." if has_groups else ""
    rule = "rule or limit" if has_groups else "rule"
    best_plan = f"best plan {alone.qualifier}".strip()
    return {
        Ranking.BOTTLENECK: (
            "The bottleneck",
            f"What a typical {words.job_noun}’s worth of room gains, on each {words.limit_noun} alone.{of_groups}",
        ),
        Ranking.LOSS: (
            f"Which {words.agent_noun} would be missed most",
            f"The {best_plan} without each {words.agent_noun}.",
        ),
        Ranking.WORTH: (
            f"Which {words.job_noun} {least_worth(words)}",
            f"The {best_plan} without each {words.job_noun}, once the others use that room.",
        ),
        Ranking.RULE: (f"What each {rule} costs", f"What the {best_plan} gains without each {rule}."),
    }[ranking]


def _opening(study: RankingsStudy, alone: ObjectiveAlone) -> str:
    clauses = [alone.qualifier] if alone.qualifier else []
    if isinstance(study, AssumedRanking):
        clauses.append("under these assumptions")
        if study.baseline and study.baseline.net is not None:
            clauses.append("and after paying for extra capacity")
    return capitalised("".join(f"{clause}, " for clause in clauses))


def _row(path: str, effect: Effect, words: Words, alone: ObjectiveAlone) -> RankedRow:
    entry = effect.entry
    return RankedRow(
        name=_name(entry, words),
        change=_more_room(entry.number, words) if entry.ranking == Ranking.BOTTLENECK else "",
        effect=None if effect.over_best is None else effect.over_best.value,
        note=_note(effect, words),
        how_sure=IN_WORDS[effect.status].removesuffix(" impossible"),  # The note says that no plan fits.
        query=entry.query,
        link=f"{path}/ask?{alone.question(entry.query)}",
    )


def _name(entry: Ranked, words: Words) -> str:
    match entry.ranking:
        case Ranking.BOTTLENECK:
            return words.limits.name(entry.number)
        case Ranking.LOSS:
            return words.agent(entry.number)
        case Ranking.WORTH:
            return words.job(entry.number)
        case Ranking.RULE:
            return capitalised(words.lifted(liftable(words.instance)[entry.number - 1]))


def _more_room(number: int, words: Words) -> str:
    instance = words.instance
    amount = instance.amount(loosening(instance, number))
    direction = "fewer" if instance.limits[number - 1].is_minimum else "more"
    return words.limits.amount(number, amount, direction) + in_every_period(words, number)


def _note(effect: Effect, words: Words) -> str:
    """What a figure for the objective leaves unsaid."""
    entry = effect.entry
    if effect.over_best is not None:
        placed = effect.over_best.places
        if not placed:
            return ""
        return f"{words.places(abs(placed))} {'more' if placed > 0 else 'fewer'} placed"
    if not entry.is_impossible:
        return "no plan was found"
    if entry.waiting and not words.instance.optional.any():
        return f"no plan fits, unless {words.places(entry.waiting)} can wait"
    return "no plan fits"


def _sentence(league: League, first: RankedRow, words: Words, opening: str) -> str:
    hedge = _hedge(league)
    no = f"{opening}no" if opening else "No"
    if league.ranking == Ranking.BOTTLENECK and not league.has_any_gain:
        return f"{no} {words.limit_noun} gains anything from that much room alone{hedge}."
    if league.ranking == Ranking.RULE and not league.has_any_gain:
        rule = "rule or named limit" if words.instance.limit_groups else "rule"
        return f"{no} {rule} costs anything by itself{hedge}."
    if league.ranking == Ranking.LOSS and first.effect == 0 and not first.note:
        return f"{no} single {words.agent_noun} would be missed{hedge}."

    ties = league.level_with_first
    verb = "ties" if ties == 1 else "tie"
    level = f" {ties:,} more {verb} for that." if ties else ""
    amount = words.value(abs(first.effect or Decimal(0)))
    if league.ranking == Ranking.BOTTLENECK:
        gain = f"{first.change} would {f'gain {first.note}' if first.note else _gaining(amount, words)}"
        is_of_a_group = bool(words.instance.limits[league.listed[0].entry.number - 1].group)
        name = f"“{first.name}”" if is_of_a_group else first.name
        return f"{opening}{name} is the bottleneck{hedge}: {gain}.{level}"
    if league.ranking == Ranking.RULE:
        outcome = first.note or f"the {'gain' if words.instance.sense == 'max' else 'saving'} is {amount}"
        return f"{opening}“{first.name}” costs the most{hedge}: without it, {outcome}.{level}"

    if first.note:
        outcome = f"without {first.name}, {first.note}"
    elif first.effect:
        rises = (first.effect > 0) == (words.instance.sense == "max")
        outcome = f"the {words.noun.lower()} would {'rise' if rises else 'fall'} by {amount}"
    else:
        outcome = "nothing would be lost"
    if league.ranking == Ranking.WORTH and not first.note:
        outcome += f" without that {words.job_noun}"
    verdict = "would be missed most" if league.ranking == Ranking.LOSS else least_worth(words)
    return f"{opening}{first.name} {verdict}{hedge}: {outcome}.{level}"


def _gaining(amount: str, words: Words) -> str:
    return f"gain {amount}" if words.instance.sense == "max" else f"lower the {words.noun.lower()} by {amount}"


def _hedge(league: League) -> str:
    if league.is_settled:
        return ""
    if league.has_untried:
        return f", as far as the search found among {len(league.effects):,} of {league.candidates:,}"
    return ", as far as the search found"


def overrun_of(instance: Instance, plan: Plan, plan_name: str, path: str) -> Overrun | None:
    """By how much every size could grow before the plan passes a capacity. It is plain arithmetic, so it is exact."""
    tightest = sorted(filter(None, (_tightest(instance, plan, agent) for agent in range(len(instance.agents)))))
    if not tightest:
        return None
    names = instance.limit_names
    shares = [(names[number], Decimal(int(1000 * spare)) / 10) for spare, number in tightest]
    spare, number = tightest[0]
    who = isolated(instance.agents[instance.limits[number].agents[0]])
    when = Words(instance).limits.when(number + 1)
    subject = capitalised(plan_name)
    if spare:
        overrun = f"if everything overruns by {figure(shares[0][1])}%"
        text = f"{subject} stays within its capacities {overrun}. {who} fills up first{when}."
    else:
        text = f"{subject} survives no overrun: {who} is full{when}."
    # Where jobs may stay out, the empty plan would be the most balanced of all.
    as_full = plan.unplaced if instance.may_leave_places_unfilled else None
    return Overrun(text, shares, address(f"{path}/ask", budget=0, unplaced=as_full, order="balance"))


def _tightest(instance: Instance, plan: Plan, agent: int) -> tuple[Decimal, int] | None:
    """The agent's least spare in any period as a fraction of its load, and that limit from 0. `None` if it is idle."""
    fractions = []
    for number in instance.capacity_numbers[agent].tolist():
        slack = Decimal(str(plan.slack[number]))
        load = instance.exact_amount(instance.limits[number].amount) - slack
        if load:
            fractions.append((slack / load, number))
    return min(fractions, default=None)
