"""Plans and conditions in the reader's words, with the problem's own names, nouns and units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Self

from elbowroom.analysis.moves import pair_value
from elbowroom.analysis.outcome import usable_spare
from elbowroom.model.columns import Side
from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance, Standing
from elbowroom.model.plan import Plan, as_team
from elbowroom.model.rules import Rule, RuleKind
from elbowroom.query.criteria import changed_instance
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit, counts_places
from elbowroom.query.naming.names import rule_title
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.limits import Price
from elbowroom.query.terms.loosenings import Drop, LiftLimits
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom.query.terms.term import Term, WhatIf
from elbowroom.query.wording import Amount
from elbowroom_app.language.bundles import Phrase, phrases_of
from elbowroom_app.language.figures import (
    aligned,
    capitalised,
    count,
    figure,
    in_unit,
    listed,
    may_be_a_person,
    minus,
    percent,
    plural,
)
from elbowroom_app.language.limit_words import LimitWords
from elbowroom_app.language.pairs_at import choice_at, pairs_at
from elbowroom_app.language.picks import Picks
from elbowroom_app.language.ranked_choices import RANK_TOTAL, Ladder, ladder_of, value_noun

# Periods and a recipe's entries make many limits. Of more broken ones than this, a sentence names only the worst.
_MAX_BREACHES_NAMED = 3
_MAX_BREACHES_LISTED = 6


class Words:
    """It quotes the amounts of its own problem. So what is said of a query takes the words `under` that query.

    It is also the `Wording` with which the engine's terms and keys make their phrases.
    """

    def __init__(self, instance: Instance, terms: Sequence[Term] = ()) -> None:
        self._terms = terms  # Of the query that made the problem, if that is known
        self.instance = instance
        self.limits = LimitWords(instance)
        nouns = instance.nouns
        self._picks: dict[Side, Picks] = {}
        maximising = instance.sense == "max"
        self.beyond, self.short = ("above", "below") if maximising else ("below", "above")
        self.noun = capitalised(value_noun(instance))
        self.worth = "is worth" if maximising else "costs"
        self.pair_noun = self.noun.lower()
        self.pair_worth = self.worth
        if value_noun(instance) == RANK_TOTAL:
            self.worth = f"has a {RANK_TOTAL} of"
            self.pair_noun = "cost"  # One choice may count 9, which is neither a rank nor a total.
            self.pair_worth = "counts"
        self.job_noun = nouns.job
        self.agent_noun = nouns.agent
        self.job_nouns = plural(nouns.job)
        self.agent_nouns = plural(nouns.agent)
        self.out_of_use = "unavailable" if may_be_a_person(nouns.agent) else "closed"
        self.within = "within capacity" if self.limits.only_capacities else "within every limit"
        self.over = "Over capacity" if self.limits.only_capacities else "Breaks a limit"
        holder = "resource" if nouns.agent == "agent" else nouns.agent
        self.limit_noun = holder if self.limits.only_capacities else "limit"

    @classmethod
    def under(cls, instance: Instance, query: Query) -> Self:
        """Of the problem as the query changes it."""
        return cls(changed_instance(instance, query), query.terms)

    @property
    def shape(self) -> str:
        instance = self.instance
        parts = [self.agents(len(instance.agents)), self.jobs(len(instance.jobs))]
        if instance.periods is not None:
            parts.append(count(len(instance.period_names), "period"))
        if instance.rules:
            parts.append(count(len(instance.rules), "rule"))
        return ", ".join(parts)

    def listed(self, items: Iterable[str]) -> str:
        return listed(items, 4)

    def figure(self, number: Amount) -> str:
        return figure(number)

    def percent(self, fraction: float) -> str:
        return percent(fraction)

    def value(self, number: Amount) -> str:
        return in_unit(figure(number), self.instance.value_unit)

    def amount(self, number: Amount, adjective: str = "") -> str:
        """Of the size: "3 units", "1 more hour"."""
        return self.limits.amount(1, number, adjective)

    def jobs(self, number: int) -> str:
        return count(number, self.job_noun)

    def agents(self, number: int) -> str:
        return count(number, self.agent_noun)

    def places(self, number: int) -> str:
        return count(number, "place") if self.instance.takes_several else self.jobs(number)

    def agent(self, agents: int | str | Sequence[int] | None) -> str:
        """One, several or none."""
        if isinstance(agents, str):
            agents = None if agents == NO_AGENT else int(agents)
        team = as_team(agents)
        return listed((isolated(self.instance.agents[agent - 1]) for agent in team), 20) or "no one"

    def some_jobs(self, numbers: Sequence[int]) -> str:
        pick = self.picks("job").exactly(numbers)
        return pick.phrase(self.job_noun) if pick else self.listed(map(self.job, numbers))

    def some_agents(self, numbers: Sequence[int]) -> str:
        pick = self.picks("agent").exactly(numbers)
        return pick.phrase(self.agent_noun) if pick else self.listed(map(self.agent, numbers))

    def picks(self, side: Side) -> Picks:
        if side not in self._picks:
            self._picks[side] = Picks(self.instance, side)
        return self._picks[side]

    def pairs_at(self, gain: int, number: int | None = None) -> str:
        return pairs_at(self, gain, number)

    def choice_at(self, value: Amount) -> str:
        return choice_at(self.instance, self._ladder, value)

    def choice_of(self, job: int, team: Sequence[int]) -> str:
        """Such as "second choice" or "not chosen". It is empty unless the values are choices and this is one pair."""
        if self._ladder is None or len(team) != 1 or not self.instance.allowed[team[0] - 1, job - 1]:
            return ""
        if self.instance.scaled_values[team[0] - 1, job - 1] == self._ladder.last_resort:
            return "not chosen"
        return self.choice_at(pair_value(self.instance, job, tuple(team)))

    @cached_property
    def _ladder(self) -> Ladder | None:
        return ladder_of(self.instance)

    def job(self, number: int | str) -> str:
        return isolated(self.instance.jobs[int(number) - 1])

    def rule(self, rule: Rule | int) -> str:
        """A rule, or the number of one of the problem's."""
        rule = self.instance.rules[rule - 1] if isinstance(rule, int) else rule
        return rule_title(self.instance, rule)

    def rule_in_force(self, number: int) -> str:
        """One of the problem's rules, without the jobs that are dropped."""
        rule = self.instance.rules[number - 1]
        in_force = self.instance.in_force(rule)
        if rule.kind == RuleKind.ALL:
            return self.rule(replace(rule, members=tuple(in_force)))
        return self.rule(in_force[0] if in_force else rule)

    def demand_of_rule(self, rule: Rule) -> str:
        """What a rule that goes by a name demands. For any other, it is the rule itself."""
        if rule.kind == RuleKind.LIMITS:
            return self.limits.demand(rule.limits)
        return self.rule(replace(rule, name="", label=None))

    def lifted(self, term: Term) -> str:
        """The rule, or the group of limits, that a term lifts."""
        return isolated(term.text) if isinstance(term, LiftLimits) else self.rule(int(term.text))

    def level(self, plan: Standing) -> str:
        """Its objective, with what it leaves out where that counts first."""
        if Merit.of(self.instance, plan).places:
            return f"{self.value(plan.objective)} with {self.unplaced(plan.unplaced)}"
        return self.value(plan.objective)

    def unplaced(self, number: int) -> str:
        return f"{self.places(number)} {'unfilled' if self.instance.takes_several else 'left out'}"

    def improvement(self, objective: Amount, baseline: Amount) -> Decimal:
        """Positive when the objective is better than the baseline."""
        return minus(objective, baseline) * self.instance.sign

    def more_placed(self, plan: Standing, baseline: Standing) -> int:
        """How many more places it fills, where that counts."""
        return Merit.of(self.instance, plan).over(Merit.of(self.instance, baseline)).places

    def against(self, plan: Plan, baseline: Plan, name: str) -> str:
        """Where unfilled places count first, values compare only if those are the same."""
        if placed := self.more_placed(plan, baseline):
            return f"{self.places(abs(placed))} {'more' if placed > 0 else 'fewer'} placed than {name}"
        difference = minus(plan.bottom_line, baseline.bottom_line)
        if not difference:
            return f"the same as {name}"
        return f"{self.value(abs(difference))} {'more' if difference > 0 else 'less'} than {name}"

    def against_best(self, plan: Plan, best: Plan, name: str) -> str:
        if self._assumptions(plan).has(WhatIf, Drop):
            name += " on the original data"
        return self.against(plan, best, name)

    def overloads(self, plan: Plan) -> str:
        """ "2 on R1 and 1 on R4". Among other limits than capacities, each part has its unit."""
        if self.limits.only_capacities:
            return self._breaches(plan, lambda number, over: f"{figure(over)} on {self.limits.who(number)}")
        return self._breaches(plan, self.limits.breach)

    def breaks_many(self, plan: Plan) -> bool:
        """Too many limits to name, so that a page has to show them."""
        has_many_limits = self.instance.periods is not None or bool(self.instance.limit_groups)
        return has_many_limits and len(self.limits.broken(plan)) > _MAX_BREACHES_NAMED

    def overrun(self, plan: Plan) -> str:
        """What follows "it": "is over by 2 on R1", or "breaks 29 weekly limits, by 80 hours in all, the worst …"."""
        if not self.breaks_many(plan):
            return f"is {'over by ' if self.limits.only_capacities else ''}{self.overloads(plan)}"
        broken = self._worst_first(plan)
        in_all = f" by {self.amount(plan.violation)} in all" if self.limits.only_capacities else ""
        worst = self.limits.breach(broken[0], -plan.slack[broken[0] - 1])
        return f"breaks {self.limits.counted(broken)}{in_all}, at worst {worst}"

    def extra(self, plan: Plan) -> str:
        """ "1 more unit on R3", "3 more units (2 on R1 and 1 on R4)"."""
        if self.limits.only_capacities and len(self.limits.broken(plan)) > 1:
            return f"{self.amount(plan.violation, 'more')} ({self.overloads(plan)})"
        return self._breaches(plan, self.limits.needed)

    def in_all(self, plan: Plan, decimals: int = 0) -> str:
        """For a table's cell."""
        if plan.breaks_rules:
            return "breaks a rule"
        if plan.feasible:
            return f"{aligned(self.usable_spare(plan), decimals)} spare"
        if self.limits.only_capacities:
            return f"{aligned(plan.violation, decimals)} over"
        return f"breaks {count(len(self.limits.broken(plan)), 'limit')}"

    def total(self, violation: Amount, adjective: str = "") -> str:
        """A budget or a reach, as it was asked for. Across limits it has no unit."""
        if self.limits.only_capacities:
            return self.amount(violation, adjective)
        return f"a weighted {figure(violation)}" if self.limits.have_weights else figure(violation)

    def spare(self, plan: Plan) -> str:
        spare = self.usable_spare(plan)
        where = "on the others" if self.closed(plan) else "in all"
        return f"{self.amount(spare)} spare {where}" if spare else "no capacity spare"

    def usable_spare(self, plan: Plan) -> Number:
        return usable_spare(plan, self.closed(plan))

    def closed(self, plan: Plan) -> list[int]:
        return self._assumptions(plan).closed if "close=" in plan.what_if else []

    def changes(self, plan: Plan) -> str:
        return listed(self.assumptions(plan))

    def assumptions(self, plan: Plan) -> list[str]:
        """Those that it carries."""
        query = self._assumptions(plan)
        phrases = self.conditions(query)
        if not query.get("price") and query.has(Price) and not self._prices_every_limit(query):
            phrases.append("other extra capacity is free")
        return phrases

    def payment(self, plan: Plan) -> str:
        """How a priced plan's net figure comes about. Empty where nothing is paid."""
        if plan.bottom_line == plan.objective:
            return ""
        paid = self.value(abs(minus(plan.objective, plan.bottom_line)))
        return f"{self.value(plan.objective)} before paying {paid} for extra capacity"

    def heap_purpose(self, name: str, floor: Number | None, reach: Number) -> str:
        level = "close to the best" if floor is None else f"no worse than {self.value(round(Decimal(str(floor)), 6))}"
        over = "over capacity" if self.limits.only_capacities else "beyond their limits"
        first = "best first" if self.instance.has_fixed_total_slack else "with the most spare capacity first"
        return {
            FOI_OBJECTIVE: "Plans that fit, best first.",
            FOI_SLACK: f"Plans that fit and are {level}, {first}.",
            IOI_VIOLATION: f"Plans that do not fit, with the least {over} first.",
            IOI_OBJECTIVE: f"Plans within {self.total(reach)} of fitting, best first.",
        }[name]

    @property
    def twins(self) -> str:
        """Names the agents that are identical."""
        groups = [[self.agent(agent + 1) for agent in group] for group in self.instance.twins]
        if len(groups) > 1 or len(groups[0]) > 4:
            every = len(groups) == 1 and len(groups[0]) == len(self.instance.agents)
            return f"{'All' if every else 'Some'} {self.agent_nouns} are identical"
        return f"{', '.join(groups[0][:-1])} and {groups[0][-1]} are identical"

    def conditions(self, query: Query) -> list[str]:
        return [phrase.text for phrase in phrases_of(query.without(OrderBy).terms, query.terms, self)]

    def phrases(self, terms: Sequence[Term]) -> list[Phrase]:
        """Some terms of its query. Those that a pick expanded to are one phrase, and so one chip."""
        return phrases_of(terms, self._terms, self)

    def either(self, terms: Sequence[Term]) -> str:
        """One of `Query.conditions`: a term, or several of which any will do."""
        return listed(map(self.condition, terms), joiner="or")

    def condition(self, term: Term) -> str:
        """One term of a query, as a phrase."""
        return term.phrase_beside(self, self._terms)

    def order(self, key: OrderKey) -> str:
        return key.phrase(self)

    def goal(self, joiner: str, article: str = "") -> str:
        """What the problem itself ranks plans by: "as many placed as possible, then lowest cost"."""
        objective = f"{article} {self.order(Objective())}".strip()
        if counts_places(self.instance):
            return f"as many placed as possible, {joiner} {objective}"
        return objective

    def _breaches(self, plan: Plan, phrase: Callable[[int, Number], str]) -> str:
        # With periods a grid shows the rest. Without, advice that stops halfway would leave the reader to search.
        are_few = self.instance.periods is None and len(self.limits.broken(plan)) <= _MAX_BREACHES_LISTED
        if are_few or not self.breaks_many(plan):
            breaches = (phrase(number, -plan.slack[number - 1]) for number in self.limits.broken(plan))
            return listed(breaches, _MAX_BREACHES_LISTED, rest="other limits")
        broken = self._worst_first(plan)
        named = _MAX_BREACHES_NAMED - 1
        worst = [phrase(number, -plan.slack[number - 1]) for number in broken[:named]]
        rest = "the rest" if self.limits.only_capacities else "more"  # Only capacities have a total.
        return listed([*worst, f"{rest} on {self.limits.counted(broken[named:], 'other')}"])

    def _worst_first(self, plan: Plan) -> list[int]:
        """The limits that it breaks, by what each adds to its violation."""
        weights = self.instance.limit_table.weight.tolist()
        return sorted(self.limits.broken(plan), key=lambda number: plan.slack[number - 1] * weights[number - 1])

    def _prices_every_limit(self, query: Query) -> bool:
        """By terms that each name one."""
        instance = self.instance
        priced = {limit for term in query.all(Price) for limit in instance.limits_meant_by(term.numbers[0] - 1)}
        return len(priced) == instance.limit_table.binds.sum()

    def _assumptions(self, plan: Plan) -> Query:
        return Query.parse(plan.what_if, self.instance)
