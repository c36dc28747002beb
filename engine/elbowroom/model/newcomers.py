"""The limits and rules of a job or an agent that is added like another, its *model*.

It has its model's columns, so it falls under whatever a recipe made of those. It *joins* a limit that its model shares,
such as a supervisor's load, and gets a *copy* of one that is its model's own, such as a pupil's one place a term. It
joins nothing that only lists some names: neither a limit on two agents together, nor two jobs that stay apart.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from elbowroom.model.columns import Side, column_reference
from elbowroom.model.entries import Entry, kind_of
from elbowroom.model.renames import with_name_replaced
from elbowroom.model.rules import AGENTS, RuleKind


def tells_jobs_apart(fields: dict[str, Any]) -> bool:
    """Whether it takes a model to say which limits and rules a new job falls under."""
    rules = fields.get("rules", [])
    hard_limits = [limit for rule in rules for limit in rule.get(RuleKind.LIMITS, [])]
    if any("jobs" in limit for limit in (*fields.get("limits", []), *hard_limits)):
        return True
    return any(RuleKind.ALL in rule for rule in rules)


def takes_newcomers_in(fields: dict[str, Any]) -> bool:
    """Whether there are limits or rules that a new job or agent may join."""
    has_hard_limits = any(RuleKind.LIMITS in rule for rule in fields.get("rules", []))
    return has_hard_limits or tells_jobs_apart(fields) or any(map(_is_open, fields.get("limits", [])))


def _is_open(limit: Entry) -> bool:
    """It is more than a sum over some agents that were named."""
    return "group" in limit or "jobs" in limit or limit["measure"] == AGENTS


@dataclass
class Newcomer:
    side: Side
    name: str
    model: str
    # What `enter` did, by the names of the groups and the rules.
    joined: dict[str, None] = field(default_factory=dict)
    copied: dict[str, None] = field(default_factory=dict)

    def enter(self, fields: dict[str, Any], jobs: list[str]) -> None:
        """Changes the limits and rules among these fields. Their columns have a cell for each of `jobs`."""
        if "limits" in fields:
            fields["limits"] = self._limits(fields["limits"], rule=None)
        if "rules" in fields:
            fields["rules"] = [self._rule(rule, fields.get("job_columns", {}), jobs) for rule in fields["rules"]]

    @property
    def _field(self) -> str:
        return f"{self.side}s"

    def _limits(self, limits: list[Entry], rule: Entry | None) -> list[Entry]:
        one_by_one = self._groups_that_go_one_by_one(limits)
        kept = []
        copies = []
        for limit in limits:
            title = _title(rule or {}) or limit.get("group", "")
            if self.model not in limit.get(self._field, ()):
                kept.append(limit)
            elif self._is_the_models_own(limit, one_by_one):
                kept.append(limit)
                copies.append(self._copy_of(limit))
                self.copied[title] = None
            elif rule is not None or _is_open(limit):
                kept.append(self._joining(limit))
                self.joined[title] = None
            else:
                kept.append(limit)
        return kept + copies

    def _groups_that_go_one_by_one(self, limits: list[Entry]) -> set[str]:
        """Those that are split by something like a student's number, which no two have in common."""
        lists: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for limit in limits:
            lists[limit.get("group", "")].add(tuple(limit.get(self._field, ())))
        return {group for group, found in lists.items() if len(found) > 1 and all(len(each) == 1 for each in found)}

    def _is_the_models_own(self, limit: Entry, one_by_one: set[str]) -> bool:
        """Being alone in a limit does not make it so: a supervisor may have just the one project."""
        if limit[self._field] != [self.model]:
            return False
        if "group" not in limit or limit["group"] in one_by_one:
            return True
        text = limit.get("label", {}).get("text", "")
        return with_name_replaced(text, self.model, self.name) != text

    def _copy_of(self, limit: Entry) -> Entry:
        copy = {key: value for key, value in limit.items() if key != "name"}
        copy[self._field] = [self.name]
        if "pairs" in limit:
            copy["pairs"] = self._own_pairs(limit)
        if "label" in limit:
            old_text = limit["label"]["text"]
            text = with_name_replaced(old_text, self.model, self.name)
            copy["label"] = limit["label"] | {"text": f"{self.name}, {text}" if text == old_text else text}
        return copy

    def _joining(self, limit: Entry) -> Entry:
        joined = limit | {self._field: [*limit[self._field], self.name]}
        if "pairs" in limit:
            joined["pairs"] = limit["pairs"] + self._own_pairs(limit)
        return joined

    def _own_pairs(self, limit: Entry) -> list[list[str]]:
        if self.side == "job":
            return [[self.name, agent] for job, agent in limit["pairs"] if job == self.model]
        return [[job, self.name] for job, agent in limit["pairs"] if agent == self.model]

    def _rule(self, rule: Entry, columns: dict[str, list[Any]], jobs: list[str]) -> Entry:
        kind = kind_of(rule)
        if kind == RuleKind.LIMITS:
            return rule | {str(kind): self._limits(rule[kind], rule)}
        if kind != RuleKind.ALL or self.side != "job":
            return rule
        members = self._members(rule[kind])
        if members == rule[kind]:
            members += self._with_its_model(rule, columns, jobs)
        if members != rule[kind]:
            self.joined[_title(rule)] = None
        return rule | {str(kind): members}

    def _members(self, members: list[Entry]) -> list[Entry]:
        kept = []
        copies = []
        for member in members:
            kind = kind_of(member)
            content = member[kind]
            is_fixed = kind == RuleKind.FIXED
            if is_fixed and content[0] == self.model:
                copies.append(member | {str(kind): [self.name, content[1]]})
            joins = not is_fixed and self.model in content
            kept.append(member | {str(kind): [*content, self.name]} if joins else member)
        return kept + copies

    def _with_its_model(self, rule: Entry, columns: dict[str, list[Any]], jobs: list[str]) -> list[Entry]:
        """A shift that overlapped no other is in no member of its rule, and yet it overlaps its own copy.

        The same goes for a job that was alone with its label. But a job with blank cells is outside the rule, and so
        is one whose cells another job has too, since those two would otherwise be in a member.
        """
        kinds = {kind_of(member) for member in rule[RuleKind.ALL]}
        references = rule.get("label", {}).get("columns", [])
        read = [cells for heading, cells in columns.items() if column_reference("job", heading) in references]
        if not read or kinds not in ({RuleKind.APART}, {RuleKind.TOGETHER}):
            return []
        rows = list(zip(*read, strict=True))
        own_row = rows[jobs.index(self.model)]
        if None in own_row or rows.count(own_row) > 1:
            return []
        return [{str(kinds.pop()): [self.model, self.name]}]


def _title(rule: Entry) -> str:
    title: str = rule.get("name") or rule.get("label", {}).get("text", "")
    return title
