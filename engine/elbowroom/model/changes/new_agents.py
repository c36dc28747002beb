"""A limit that was put on every agent by hand is meant for next week's new agents too."""

from collections.abc import Hashable
from dataclasses import replace

from elbowroom.model.changes.conditions import AddLimit
from elbowroom.model.changes.named import NamedLimit
from elbowroom.model.changes.recording import draft_of
from elbowroom.model.changes.replay import ChangedProblem, Step, replay
from elbowroom.model.entries import Entry
from elbowroom.model.instance import Instance
from elbowroom.model.renames import Renames
from elbowroom.model.rule_fields import limit_entry


def with_limits_for_new_agents(following: ChangedProblem, earlier: ChangedProblem, renames: Renames) -> ChangedProblem:
    """Each is a change of its own, which the user sees and can undo. A new agent that has such a limit keeps it."""
    old_agents = set(map(renames.agent, earlier.instance.agents))
    new_agents = [agent for agent in following.instance.agents if agent not in old_agents]
    added = (step.change for step in earlier.steps if step.holds and isinstance(step.change, AddLimit))
    kinds_by_hand = {_kind(change.limit) for change in added}
    if not new_agents or not kinds_by_hand:
        return following
    present = _own_limits(following.instance)
    draft = draft_of(following.instance)

    steps = []
    for kind, entries in _own_limits(earlier.instance).items():
        if kind not in kinds_by_hand or not _is_the_same_on_all(entries, earlier.instance):
            continue
        entry = entries[earlier.instance.agents[0]]
        for agent in new_agents:
            if agent in present.get(kind, {}):
                continue
            limit = replace(NamedLimit.of(entry), agents=(agent,))
            change = AddLimit(limit, len(limit.positions(draft)), entry[limit.side], is_like_the_others=True)
            draft.entries("limits").append(limit.entry(change.amount))  # A limit's name counts its occurrences.
            steps.append(Step(change))
    return replay(following.as_read, [*following.steps, *steps]) if steps else following


def agents_without_a_common_limit(old: Instance, new: Instance) -> dict[tuple[str, bool], list[str]]:
    """The new agents that lack a limit which every old one had, by its measure and whether it is a minimum."""
    new_agents = [agent for agent in new.agents if agent not in old.agents]
    present = _own_limits(new)
    lacking = {}
    for kind, entries in _own_limits(old).items():
        agents = [agent for agent in new_agents if agent not in present.get(kind, {})]
        if agents and kind in present and len(entries) == len(old.agents):
            lacking[kind] = agents
    return lacking


def _kind(limit: NamedLimit) -> tuple[str, bool]:
    return limit.measure, limit.is_minimum


def _own_limits(instance: Instance) -> dict[tuple[str, bool], dict[str, Entry]]:
    """The further limits that are on one agent alone, by their kind and that agent.

    Those over some jobs or in one period are of too many kinds, and a group's come with their recipe.
    """
    found: dict[tuple[str, bool], dict[str, Entry]] = {}
    for own in instance.extra_limits:
        if len(own.agents) == 1 and own.is_a_sum_over_agents and own.period is None and not own.group:
            entry = limit_entry(instance, own)
            limit = NamedLimit.of(entry)
            found.setdefault(_kind(limit), {})[limit.agents[0]] = entry
    return found


def _is_the_same_on_all(entries: dict[str, Entry], instance: Instance) -> bool:
    forms: set[Hashable] = set()
    for entry in entries.values():
        limit = NamedLimit.of(entry)
        forms.add((replace(limit, agents=()), entry[limit.side]))
    return len(entries) == len(instance.agents) and len(forms) == 1
