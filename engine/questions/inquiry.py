"""Each kind of question, as the searches that it takes. The query itself is the part named "main"."""

from dataclasses import dataclass, replace
from typing import Literal

from ..execution import Stop
from ..plan import Batch, evaluate
from ..query import CONDITIONS, WHAT_IFS, Query, Term
from .alternatives import different_plans, ways_to_get_there
from .findings import Briefing, Findings, Found
from .inquirer import Inquirer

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
    if query.named(*WHAT_IFS):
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
        if self.kind == "different":
            findings = Findings({"main": different_plans(inquirer, query)})
        else:
            findings = Findings({"main": inquirer.ask(query, 0.9 if self.kind in ("general", "spend") else 0.6)})
        if findings.main.status == "impossible":
            findings.facts["conflict"], findings.facts["minimal"] = _conflict(inquirer, query)
        # The question's own search may have come across a better plan.
        findings.parts["best"] = best = best if best.sure else inquirer.best(0)
        if self.kind == "reach" and findings.main.first:
            findings.parts.update(ways_to_get_there(inquirer, findings.main))
        elif self.kind in ("why-not", "why"):
            _explain_cost(inquirer, query, best, findings)
        elif self.kind == "what-if":
            _repair(inquirer, query, best, findings)
        elif self.kind == "room" and findings.main.status == "impossible":
            findings.parts["extra"] = inquirer.ask(inquirer.vary(query, {"budget": None, "order": "violation"}), 0.2)
            _most_room(inquirer, query, findings)
        return findings


def _explain_cost(inquirer: Inquirer, query: Query, best: Found, findings: Findings) -> None:
    plan, baseline = findings.main.first, best.first
    if plan and baseline:
        closest = {"no_worse_than": plan.objective, "near": baseline.id, "order": "changes"}
        findings.parts["closest"] = inquirer.ask(inquirer.vary(query, closest), 0.25)
    if baseline and not (plan and plan.objective == baseline.objective):
        free = {"budget": None, "no_worse_than": baseline.objective, "order": "violation"}
        findings.parts["free"] = inquirer.ask(inquirer.vary(query, free), 0.9 if plan else 0.5)
    if not plan:
        findings.parts["extra"] = inquirer.ask(inquirer.vary(query, {"budget": None, "order": "violation"}), 0.9)


def _repair(inquirer: Inquirer, query: Query, best: Found, findings: Findings) -> None:
    main = findings.main
    if best.first:
        old: Batch = evaluate(main.criteria.instance, best.batch.assignments, best.batch.provenance)
        findings.parts["old"] = replace(main, batch=old, status="best_found", bound=None, complete=False)
        findings.facts["survives"] = bool(main.criteria.matches(old)[0])
        if main.first and not findings.facts["survives"]:
            findings.parts["repair"] = inquirer.ask(
                inquirer.vary(query, {"near": best.first.id, "order": "changes"}), 0.9
            )
    if not main.first:
        findings.parts["extra"] = inquirer.ask(inquirer.vary(query, {"budget": None, "order": "violation"}), 0.9)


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
