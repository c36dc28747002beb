"""Each kind of question, as the searches that it takes.

The query itself is the part named "main". Costs count from "best", the best plan known that fits. Moves count from
"base", the plan that the run's other pages call the best, so that an answer and Compare agree.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ..execution import Stop
from ..plan import evaluate
from ..query import CONDITIONS, WHAT_IFS, Query, Term
from .alternatives import different_plans, ways_to_get_there
from .findings import Briefing, Findings, Found
from .inquirer import Inquirer
from .ties import with_fewest_moves, with_least_extra

# "plain" is the query alone, as the API answers it.
Kind = Literal["plain", "general", "reach", "spend", "what-if", "why-not", "why", "room", "different"]

_TARGETS = ("better_than", "no_worse_than")


def kind_of(query: Query) -> Kind:
    """The question that a query amounts to."""
    order, budget = query.order, query.get("budget")
    if order == "violation" or (order == "net" and query.named(*_TARGETS)):
        return "reach"
    if order == "net" or (order == "objective" and budget not in (None, "0")):
        return "spend"
    if order != "objective" or budget != "0" or query.named(*_TARGETS, "max_changes"):
        return "general"
    if query.named(*WHAT_IFS, "close"):
        return "what-if"
    if query.named("slack"):
        return "general" if query.named("force", "forbid") else "room"
    return "why-not" if query.named("force") else "why" if query.named("forbid") else "general"


@dataclass(frozen=True)
class Inquiry:
    """A unit of work. Its time limit counts from when a worker takes it up."""

    kind: Kind
    query: Query
    briefing: Briefing

    def __call__(self, stop: Stop) -> Findings:
        inquirer, query = Inquirer(self.briefing, stop.within(self.query.time_limit)), self.query
        if self.kind == "plain":
            return Findings({"main": inquirer.ask(query, 0.97)})
        best = inquirer.best(0.5)
        findings = Findings({})
        findings.parts["main"] = main = self._main(inquirer, best, findings)
        if main.status == "impossible":
            findings.facts["conflict"], findings.facts["minimal"] = _conflict(inquirer, query)
        # The question's own search may have come across a better plan.
        findings.parts["best"] = best = best if best.sure else inquirer.best(0)
        findings.parts["base"] = base = self._base(best)
        if self.kind == "reach" and main.first:
            findings.parts.update(ways_to_get_there(inquirer, main, base.batch))
        elif self.kind in ("why-not", "why"):
            _explain_cost(inquirer, findings)
        elif self.kind == "what-if":
            _repair(inquirer, findings)
        elif self.kind == "room" and main.status == "impossible":
            _least_extra(inquirer, findings, 0.2)
            _most_room(inquirer, query, findings)
        return findings

    def _main(self, inquirer: Inquirer, best: Found, findings: Findings) -> Found:
        if self.kind == "different":
            return different_plans(inquirer, self.query)
        main = inquirer.ask(self.query, 0.85 if self.kind in ("general", "spend") else 0.6)
        buys_capacity = self.kind == "spend" or self.query.order == "net"
        if buys_capacity:
            main, findings.facts["less_will_not_do"] = with_least_extra(inquirer, main)
        return with_fewest_moves(inquirer, main, self._base(best).batch, same_extra=buys_capacity)

    def _base(self, best: Found) -> Found:
        own = self.briefing.best
        if not len(own) or own.ids == best.batch.ids:
            return best
        return Found(best.query, best.criteria, own, "best_found")


def _explain_cost(inquirer: Inquirer, findings: Findings) -> None:
    main, best = findings.main, findings.plan("best")
    if best and not (main.first and main.first.objective == best.objective):
        free = inquirer.vary(main.query.without("budget"), {"no_worse_than": best.objective, "order": "violation"})
        found = inquirer.ask(free, 0.8 if main.first else 0.4)
        findings.parts["free"] = with_fewest_moves(inquirer, found, findings.parts["base"].batch)
    if not main.first:
        _least_extra(inquirer, findings, 0.8)


def _repair(inquirer: Inquirer, findings: Findings) -> None:
    main, base = findings.main, findings.parts["base"]
    if base.first:
        old = evaluate(main.criteria.instance, base.batch.assignments, base.batch.provenance)
        findings.parts["old"] = Found(main.query, main.criteria, old, "best_found")
        findings.facts["survives"] = bool(main.criteria.matches(old)[0])
        if main.first and not findings.facts["survives"]:
            nearest = inquirer.vary(main.query, {"near": base.first.id, "order": "changes"})
            findings.parts["repair"] = inquirer.ask(nearest, 0.9)
    if not main.first:
        _least_extra(inquirer, findings, 0.5)


def _least_extra(inquirer: Inquirer, findings: Findings, share: float) -> None:
    """Capacity that the question took away is no answer to it, so there is also a search that leaves the cuts alone."""
    query, capacities = findings.main.query, inquirer.instance.capacities
    cuts = [term for term in query.named("capacity") if term.decimal < Decimal(str(capacities[term.numbers[0] - 1]))]

    def least(untouched: list[Term]) -> Found:
        changes = {f"budget.{term.numbers[0]}": 0 for term in untouched} | {"budget": None, "order": "violation"}
        found = inquirer.ask(inquirer.vary(query, changes), share)
        return with_fewest_moves(inquirer, found, findings.parts["base"].batch)

    findings.parts["extra"] = extra = least([term for term in cuts if not term.decimal])
    if extra.first and any(extra.first.slack[term.numbers[0] - 1] < 0 for term in cuts):
        findings.parts["elsewhere"] = least(cuts)


def _most_room(inquirer: Inquirer, query: Query, findings: Findings) -> None:
    """Bisects for the most that can be kept spare, when what was asked for cannot."""
    terms, instance = query.named("slack"), inquirer.instance
    if len(terms) != 1:
        return
    step = instance.size_step
    possible, impossible = 0, int(findings.main.criteria.least_slack.max() - 1) // step + 1
    while impossible - possible > 1 and not inquirer.stop():
        middle = (possible + impossible) // 2
        found = inquirer.ask(inquirer.vary(query, {terms[0].key: instance.amount(middle * step)}), 0.3)
        if found.first:
            possible, findings.parts["most"] = middle, found
        elif found.sure:
            impossible = middle
        else:
            break
    findings.facts["most_is_proven"] = impossible - possible <= 1


def _conflict(inquirer: Inquirer, query: Query) -> tuple[list[list[list[str]]], bool]:
    """Conditions that cannot all hold, and whether it is proven that without any one of them they can.

    A job's `force` terms mean either, so they count as one condition.
    """
    groups: dict[str | Term, list[Term]] = {}
    for term in query.named(*CONDITIONS):
        groups.setdefault(term.key if term.name == "force" else term, []).append(term)
    kept, minimal = list(groups.values()), True
    rest = inquirer.vary(query, {"order": None})
    for position, group in enumerate(reversed(list(kept))):
        without = rest.without(*group)
        found = inquirer.ask(without, 0.6 / (len(groups) - position), any_plan=True)
        if found.status == "impossible":
            rest = without
            kept.remove(group)
        minimal &= found.status != "unknown"
    return [[[term.key, term.text] for term in group] for group in kept], minimal
