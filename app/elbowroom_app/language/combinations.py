"""A combination of options in the reader's words. The engine has decided what is proven."""

from collections.abc import Iterable, Sequence

from elbowroom.analysis.combining.clashes import Clash
from elbowroom.analysis.combining.combination import Combination, Cost, Effect
from elbowroom.analysis.combining.obstacles import Cause, Obstacle, Stand
from elbowroom.analysis.combining.searches import Finding
from elbowroom.analysis.results import QueryResult
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Net, Placed
from elbowroom.query.orders.room import Violation
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.pairs import Forbid
from elbowroom.query.terms.term import Condition
from elbowroom_app.language.figures import capitalised, listed
from elbowroom_app.language.goal_differences import difference_in_words, shows_in_the_figure
from elbowroom_app.language.impossible import problems_demands
from elbowroom_app.language.outcomes import promise_in_words
from elbowroom_app.language.words import Words

_MOST_NAMED = 8
_WITHOUT_A_FIGURE = {
    Effect.SEARCHING: "still searching",
    Effect.MAKES_POSSIBLE: "no plan without it",
    Effect.IMPOSSIBLE: "impossible",
    Effect.NOT_FOUND: "not found in time",
    Effect.CANNOT_BE_ASKED: "cannot be worked out",
}


class CombinationWords:
    def __init__(
        self,
        combination: Combination,
        titles: Sequence[str],
        instance: Instance,
        best_name: str,
        fixed_plans: Sequence[int] = (),
    ) -> None:
        """`best_name` is what the run's pages call the plan that moves count from by default."""
        self._combination = combination
        self._titles = titles
        self._fixed_plans = fixed_plans
        self._instance = instance
        self._best_name = best_name
        self._words = Words(instance)

    def names(self, options: Iterable[int]) -> str:
        return listed((f"“{isolated(self._titles[option])}”" for option in options), _MOST_NAMED)

    def _allow(self, options: Sequence[int]) -> str:
        return f"{self.names(options)} {'allows' if len(options) == 1 else 'allow'}"

    # The answer

    def answer(self) -> str:
        found = self._combination.with_all
        if found is None:
            return "Searching all possible plans…"
        if isinstance(found, Obstacle):
            return self.obstacle(found)
        if found.first:
            return self._holds(found, found.first)
        if not self._combination.is_impossible:
            return f"No plan was found in time that satisfies {self._all}, and none is ruled out."
        if self._combination.clash is None:
            return f"No plan satisfies {self._all}. Searching for what stands in the way…"
        return self._clash(self._combination.clash)

    @property
    def _all(self) -> str:
        count = len(self._titles)
        return "both options" if count == 2 else f"all {count} options"

    def _holds(self, found: QueryResult, plan: Plan) -> str:
        opening = f"{capitalised(self._all)} can hold together."
        if left_out := self._left_out():
            opening = f"This leaves out {listed(left_out, _MOST_NAMED)}. The rest of {self._all} can hold together."
        text = f"{opening} {_best_plan(found, plan)}"
        cost = self._combination.cost_in_all
        if cost.effect == Effect.MAKES_POSSIBLE:
            return f"{text} Without any of them, no plan fits."
        if cost.effect != Effect.DIFFERENCE:
            return text
        baseline = "the best plan" if cost.is_proven else "the best plan found"
        return f"{text} Against {baseline} without any of them, that {self.cost(cost)}."

    def _left_out(self) -> list[str]:
        """What the options stand for, beyond their assumptions and promises."""
        phrases = []
        for position, option in enumerate(self._combination.options):
            if option.order_set_aside:
                phrases.append(f"the preference of {self.names([position])} ({self.preference(position)})")
        if self._fixed_plans:
            phrases.append(f"who does what in {self.names(self._fixed_plans)}")
        return phrases

    def preference(self, option: int) -> str:
        key = self._combination.options[option].order_set_aside
        return self._words.order(key) if key else ""

    def way_out(self, found: Finding) -> str:
        """`found` is for all options but one."""
        if found is None:
            return "Searching…"
        if isinstance(found, Obstacle):
            return self.obstacle(found)
        if found.first:
            return _best_plan(found, found.first)
        if found.sure:
            return "That is not enough: there is still no plan."
        return "No plan was found in time, and none is ruled out."

    def _clash(self, clash: Clash) -> str:
        if not clash.members:
            return (
                f"No plan satisfies {self._all}. No plan fits without them either, and together they do not mend that."
            )
        names = self.names(clash.members)
        despite = f", even with what {self._allow(clash.givens)}" if clash.givens else ""
        if len(clash.members) == 1:
            text = f"{names} is impossible{despite or ' on its own'}."
        else:
            text = f"{names} clash: they cannot {'both' if len(clash.members) == 2 else 'all'} hold{despite}."
        if clash.is_minimal and len(clash.members) > 2:
            text += " Leave out any one of these, and the rest of them can."
        if not clash.is_minimal:
            text += " There was no time to settle whether each of them has a part in that."
        named_already = clash.members if len(clash.members) == 1 and not clash.givens else []
        others = [option for option in self._combination.impossible_alone if option not in named_already]
        if others:
            verb = "is impossible on its own" if len(others) == 1 else "are each impossible on their own"
            text += f" {self.names(others)} {verb}."
        return text

    def obstacle(self, obstacle: Obstacle) -> str:
        words = self._words
        first = obstacle.stands[0]
        last = obstacle.stands[-1]
        one = self.names([first.option])
        other = self.names([last.option])
        names = self.names(dict.fromkeys(stand.option for stand in obstacle.stands))
        said = listed((f"“{self.stand(stand)}”" for stand in obstacle.stands if stand.terms), _MOST_NAMED)
        match obstacle.cause:
            case Cause.FIGURE:
                return f"{names} disagree: {said} are about the same figure. Settle which is meant, or leave one out."
            case Cause.CLOSURE | Cause.DROPPED_JOB | Cause.LIFTED_LIMIT:
                return f"{names} disagree: {said} do not go together. Settle which is meant, or leave one out."
            case Cause.MOVES:
                reason = f"{said} count from different plans, and a search counts from one only"
            case Cause.TEAM:
                reason = f"a search cannot insist on each of {said}, since that {words.job_noun} may have others too"
            case Cause.ORDER:
                reason = (
                    f"{one} puts the most {words.job_nouns} placed first, {other} weighs extra capacity, "
                    "and a search ranks plans in one of those ways only"
                )
            case Cause.PLACES:
                reason = (
                    f"the target of {one} also asks to place as many as the best plan does, "
                    "and there was no time to prove how many that is"
                )
        return f"Elbowroom cannot combine {names}: {reason}. That does not mean that they clash."

    # Its parts

    def stand(self, stand: Stand) -> str:
        premises = self._combination.options[stand.option].premises
        words = Words.under(self._instance, premises)
        first = stand.terms[0]
        if not isinstance(first, Condition):
            return words.condition(first)
        promise = tuple(term for term in stand.terms if isinstance(term, Condition))
        return promise_in_words(words, premises, promise, self._best_name)

    def assumptions(self, option: int) -> list[str]:
        assumptions = self._combination.options[option].assumptions
        return Words.under(self._instance, assumptions).conditions(assumptions)

    def promises(self, option: int) -> list[str]:
        return [self.stand(Stand(option, promise)) for promise in self._combination.options[option].promises]

    def problems_part(self, clash: Clash) -> list[str]:
        """What stands in the way beside the options' demands."""
        words = Words.under(self._instance, clash.query)
        conflict = clash.conflict
        phrases = []
        for condition in conflict.conditions:
            if condition == (FITS,):
                phrases.append(f"a plan stays {words.within}")
            else:
                phrases.append(words.either(condition))
        return [*phrases, *problems_demands(conflict, words)]

    def cost(self, cost: Cost) -> str:
        """Such as "costs 12 EUR", or "places 1 order more and gains 30 EUR"."""
        if cost.effect != Effect.DIFFERENCE:
            return _WITHOUT_A_FIGURE[cost.effect]
        words = self._words
        parts = []
        if cost.places:
            verb = "fills" if self._instance.takes_several else "places"
            parts.append(f"{verb} {words.places(abs(cost.places))} {'fewer' if cost.places > 0 else 'more'}")
        if cost.extra:
            change = "adds" if cost.extra > 0 else "spares"
            parts.append(f"{change} {words.total(abs(cost.extra))} of extra capacity")
        on_the_goals = cost.on_the_goals
        if (
            on_the_goals
            and not shows_in_the_figure(on_the_goals)
            and not (cost.places and on_the_goals.key == Placed())
        ):
            parts.append(difference_in_words(words, on_the_goals))
        # Where a plan's own figure is a cost, "costs 12" would read as that figure.
        is_of_costs = self._instance.sense == "min"
        more = " more" if is_of_costs else ""
        if cost.value > 0:
            parts.append(f"costs {words.value(cost.value)}{more}")
        elif cost.value < 0:
            parts.append(f"{'saves' if is_of_costs else 'gains'} {words.value(-cost.value)}")
        return listed(parts) or f"costs nothing{more}"

    def remarks(self, option: int, is_a_plan: bool) -> list[str]:
        """How the option was read, wherever that is not plain from its assumptions and promises."""
        contribution = self._combination.options[option]
        words = self._words
        remarks = []
        if is_a_plan:
            remarks.append("It is a fixed plan: what it assumes and promises counts here, but not who does what in it.")
        if contribution.is_empty:
            remarks.append("It demands nothing.")
        if contribution.seeks_least_extra:
            remarks.append("It allows extra capacity, as little as will do.")
        if contribution.places_first:
            remarks.append(f"It puts the most {words.job_nouns} placed first.")
        if contribution.order_set_aside:
            remarks.append(f"Its preference, “{words.order(contribution.order_set_aside)}”, is no demand here.")
        if contribution.lacks_bound_on_extra:
            remarks.append("It gives extra capacity no price and no budget, so here it allows none.")
        return remarks

    def readings(self) -> list[str]:
        """Where one option changes what another means."""
        query = self._combination.query
        if query is None:
            return []
        return [*self._on_extra_capacity(query), *self._on_closures(query), *self._on_teams(query)]

    def _on_extra_capacity(self, query: Query) -> list[str]:
        options = dict(enumerate(self._combination.options))
        allowing = [position for position, option in options.items() if option.allows_extra]
        sparing = [position for position, option in options.items() if option.seeks_least_extra]
        readings = []
        if 0 < len(allowing) < len(options):
            readings.append(
                f"{self._allow(allowing)} extra capacity, and the rest do not. "
                "The combination may use it, except where an option expressly rules it out."
            )
        if sparing and isinstance(query.order_key, Net):
            readings.append("Extra capacity has a price, so it is bought where it pays, and not only where it must be.")
        return readings

    def _on_closures(self, query: Query) -> list[str]:
        readings = []
        for position, option in enumerate(self._combination.options):
            closed_by_others = [term.agent for term in query.all(Close) if term not in option.premises.terms]
            for promise in option.promises:
                if closed_by_others and promise[0].spares_closed_agents:
                    phrase = self.stand(Stand(position, promise))
                    closed = self._words.agent(closed_by_others)
                    readings.append(f"“{capitalised(phrase)}” does not apply to what is closed: {closed}.")
        return readings

    def _on_teams(self, query: Query) -> list[str]:
        """A team that the options name in full is asked for by ruling out every other agent."""
        if self._combination.is_impossible:
            return []
        own_terms = {term for option in self._combination.options for term in option.premises.terms}
        jobs = {term.job for term in query.all(Forbid) if term not in own_terms}
        words = self._words
        return [
            f"Between them, the options name every {words.agent_noun} of {words.job(job)}, so the others stay off it."
            for job in sorted(jobs)
        ]


def _best_plan(found: QueryResult, plan: Plan) -> str:
    words = Words(found.criteria.instance)
    text = "The best plan" if found.sure else "The best plan found"
    if isinstance(found.query.order_key, Violation):
        text += " with the least extra capacity"
    text += f" {words.worth} {words.value(plan.bottom_line)}"
    counts_what_waits = found.criteria.order.counts_places or found.query.has(MayStayOut)
    if plan.unplaced and counts_what_waits:
        text += f" with {words.unplaced(plan.unplaced)}"
    if plan.bottom_line != plan.objective:
        text += " after paying for extra capacity"
    if plan.violation and not _pays_for_all_extra(found, words.limits.broken(plan)):
        text += f", and needs {words.extra(plan)}"
    return f"{text}."


def _pays_for_all_extra(found: QueryResult, broken: list[int]) -> bool:
    prices = found.criteria.prices
    if prices is None:
        return False
    return all(prices.per_unit[number - 1] > 0 for number in broken)
