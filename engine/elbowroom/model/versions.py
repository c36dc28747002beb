"""Two versions of one problem: what differs, and what carries over. Jobs and agents match by name."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.description import Description, fitted_limit, fitted_rule
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.rules import JOBS, SIZE

Teams = tuple[tuple[int, ...], ...]  # Each job's agents, from 0


def limit_identities(instance: Instance) -> list[str]:
    """What each limit is, whatever its amount and its number."""
    return [
        repr(
            (
                each.name or sorted(instance.agents[a] for a in each.agents),
                each.measure,
                each.is_minimum,
                n < len(instance.agents),
            )
        )
        for n, each in enumerate(instance.limits)
    ]


def rule_identities(instance: Instance) -> list[str]:
    return [
        repr(
            (
                rule.kind,
                sorted(instance.jobs[job] for job in rule.jobs),
                instance.agents[rule.agent] * (rule.kind == "fixed"),
            )
        )
        for rule in instance.rules
    ]


def fingerprints(instance: Instance) -> list[str]:
    """Of each further limit with its amount, and then of each rule. They tell later which of them a file held."""
    limits = zip(limit_identities(instance), instance.limits, strict=True)
    texts = [f"{name} {instance.amount(limit.amount)}" for name, limit in limits][len(instance.agents) :]
    texts += [f"{name} {rule.count}" for name, rule in zip(rule_identities(instance), instance.rules, strict=True)]
    return [hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10] for text in texts]


@dataclass(frozen=True)
class Differences:
    added_jobs: list[str]
    removed_jobs: list[str]
    added_agents: list[str]
    removed_agents: list[str]
    limits: list[tuple[int, Number]]  # Those whose amount changed: the new number, from 1, and the old amount
    added_limits: list[int]
    removed_limits: list[int]  # By their old numbers
    added_rules: list[int]
    removed_rules: list[int]
    jobs_with_changed: dict[str, list[str]]  # Under "values", "sizes", "allowed" and "needs"
    others: list[str]  # "sense", "opening_costs", "measures", "optional"

    @classmethod
    def between(cls, old: Instance, new: Instance) -> "Differences":
        jobs, agents = _matched(old.jobs, new.jobs), _matched(old.agents, new.agents)

        def shared(instance: Instance, table: np.ndarray, decimals: int = 0) -> np.ndarray:
            side = int(instance is new)
            whole = np.broadcast_to(table, instance.allowed.shape)
            return np.round(whole[np.ix_(agents[side], jobs[side])] / 10**decimals, 6)

        def where(differs: np.ndarray) -> list[str]:
            return [new.jobs[job] for job in jobs[1][differs.any(axis=0)].tolist()]

        was, is_now = (shared(each, each.allowed) > 0 for each in (old, new))
        values, sizes, least, most = (
            np.not_equal(*(shared(each, *part(each)) for each in (old, new)))
            for part in (
                lambda each: (each.scaled_values, each.value_decimals),
                lambda each: (each.scaled_sizes, each.size_decimals),
                lambda each: (np.maximum(each.places.least, 1),),
                lambda each: (each.places.most,),
            )
        )
        changed = {
            "values": values & was & is_now,
            "sizes": sizes & was & is_now,
            "allowed": was != is_now,
            "needs": least | most,
        }
        limits, rules = (
            _matched(identities(old), identities(new)) for identities in (limit_identities, rule_identities)
        )
        amounts = [(b + 1, old.amount(old.limits[a].amount)) for a, b in zip(*limits.tolist(), strict=True)]
        same_rules = [(a, b) for a, b in zip(*rules.tolist(), strict=True) if old.rules[a].count == new.rules[b].count]
        usages = [
            {m.name: shared(each, m.scaled_sizes, each.size_decimals).tobytes() for m in each.measures}
            for each in (old, new)
        ]
        costs = [rule_fields(each).get("opening_costs") or [0] * len(each.agents) for each in (old, new)]
        others = {
            "sense": old.sense != new.sense,
            "opening_costs": any(costs[0][a] != costs[1][b] for a, b in zip(*agents.tolist(), strict=True)),
            "measures": usages[0] != usages[1],
            "optional": old.place_most != new.place_most or (old.optional[jobs[0]] != new.optional[jobs[1]]).any(),
        }
        return cls(
            added_jobs=_rest(new.jobs, jobs[1]),
            removed_jobs=_rest(old.jobs, jobs[0]),
            added_agents=_rest(new.agents, agents[1]),
            removed_agents=_rest(old.agents, agents[0]),
            limits=[
                (number, amount) for number, amount in amounts if amount != new.amount(new.limits[number - 1].amount)
            ],
            added_limits=[n for n in _rest(range(1, len(new.limits) + 1), limits[1]) if n > len(new.agents)],
            removed_limits=[n for n in _rest(range(1, len(old.limits) + 1), limits[0]) if n > len(old.agents)],
            added_rules=_rest(range(1, len(new.rules) + 1), [b for _, b in same_rules]),
            removed_rules=_rest(range(1, len(old.rules) + 1), [a for a, _ in same_rules]),
            jobs_with_changed={what: names for what, differs in changed.items() if (names := where(differs))},
            others=[name for name, differs in others.items() if differs],
        )


def _matched(old: Sequence[str], new: Sequence[str]) -> np.ndarray:
    """The places of the names that both have: a row for the old, and one for the new."""
    places = {name: place for place, name in enumerate(old)}
    return np.array([(places[name], place) for place, name in enumerate(new) if name in places], int).reshape(-1, 2).T


def _rest(items: Sequence[Any], taken: Any) -> list[Any]:
    places = set(np.asarray(taken).tolist())
    return [item for place, item in enumerate(items) if place not in places]


def teams_by_name(teams: Teams, old: Instance, new: Instance) -> Teams:
    """A plan of the old version in the new one. A new job has no agent, nor has one whose agent is gone."""
    agents, by_job = {name: number for number, name in enumerate(new.agents)}, dict(zip(old.jobs, teams, strict=True))
    return tuple(
        tuple(sorted(agents[old.agents[each]] for each in by_job.get(job, ()) if old.agents[each] in agents))[:most]
        for job, most in zip(new.jobs, new.places.most.tolist(), strict=True)
    )


def with_what_was_added_by_hand(old: Instance, new: Instance, from_file: Collection[str]) -> Instance:
    """The limits and rules of `old` that its file did not hold, as far as they apply. Its nouns and units, too."""
    plain = Nouns()
    nouns = Nouns(
        *(
            own if own != unnamed else earlier
            for own, unnamed, earlier in zip(
                *(vars(each).values() for each in (new.nouns, plain, old.nouns)), strict=True
            )
        )
    )
    new = replace(
        new, nouns=nouns, value_unit=new.value_unit or old.value_unit, size_unit=new.size_unit or old.size_unit
    )
    fields, by_hand = rule_fields(old), [each not in from_file for each in fingerprints(old)]
    if not any(by_hand):
        return new
    problem, limits = Description.of(new), fields.get("limits", [])
    taken = {*limit_identities(new), *rule_identities(new)}
    identities = [*limit_identities(old)[len(old.agents) :], *rule_identities(old)]
    measures = {SIZE, JOBS, *problem.fields.get("measures", {})}
    entries = [("limits", fitted_limit(each, new.agents) if each["measure"] in measures else None) for each in limits]
    entries += [("rules", fitted_rule(each, new.jobs, new.agents)) for each in fields.get("rules", [])]
    added = [
        entry
        for entry, name, own in zip(entries, identities, by_hand, strict=True)
        if own and entry[1] and name not in taken
    ]
    return _with_those_that_hold(problem, added) if added else new


def _with_those_that_hold(problem: Description, added: list[tuple[str, Any]]) -> Instance:
    """Halves the list until it finds those that contradict the new data."""

    def extended(base: Description, entries: list[tuple[str, Any]]) -> Description:
        more: dict[str, list[dict[str, Decimal]]] = {
            field: [*base.fields.get(field, []), *(entry for name, entry in entries if name == field)]
            for field in ("limits", "rules")
        }
        wider = replace(base, fields=base.fields | more)
        try:
            wider.instance()
        except InputError:
            half = len(entries) // 2
            return extended(extended(base, entries[:half]), entries[half:]) if half else base
        return wider

    return extended(problem, added).instance()
