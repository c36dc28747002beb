"""A problem's limits and rules, as a list and as a form. All that one entry of a recipe made is one line."""

from dataclasses import dataclass, field
from typing import Self
from urllib.parse import urlencode

from elbowroom.model.columns import Side
from elbowroom.model.decimals import plain
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE, Rule, RuleKind
from elbowroom_app.language.bans import ban_phrase
from elbowroom_app.language.figures import capitalised, count
from elbowroom_app.language.rule_forms import EACH, TOGETHER, pick_value, split_value
from elbowroom_app.language.words import Words
from elbowroom_app.services.service import Service
from elbowroom_app.views.history import later_unrun_version

_MEMBERS_SHOWN = 100  # Of one entry
_MEMBERS_SHOWN_IN_ALL = 2_000  # A form takes only so many fields.
_MAX_BANS_SHOWN = 12
_MAX_PICKS_OFFERED = 500

Choices = list[tuple[str, str]]  # The values of a field, and their texts


@dataclass(frozen=True)
class LimitLine:
    number: int
    name: str
    statement: str
    amount: str

    @classmethod
    def of(cls, number: int, words: Words) -> Self:
        instance = words.instance
        amount = plain(instance.amount(instance.limits[number - 1].amount))
        return cls(number, words.limits.name(number), capitalised(words.limits.statement(number)), amount)


@dataclass(frozen=True)
class GroupLine:
    name: str
    text: str
    size: str  # Such as "24 limits"
    members: list[LimitLine]  # The first ones
    unshown: int

    @classmethod
    def of(cls, name: str, words: Words, most_shown: int) -> Self:
        numbers = words.instance.limit_groups[name]
        members = [LimitLine.of(number + 1, words) for number in numbers[:most_shown]]
        text = f"{isolated(name)}: {words.limits.of_group(name)}"
        return cls(name, text, count(len(numbers), "limit"), members, len(numbers) - len(members))

    @property
    def lifting(self) -> str:
        return urlencode({"lift_limits": self.name})


@dataclass(frozen=True)
class RuleLine:
    number: int
    text: str
    size: str = ""  # Of one that has members
    members: list[str] = field(default_factory=list)  # The first ones
    unshown: int = 0

    @classmethod
    def of(cls, number: int, rule: Rule, words: Words, most_shown: int) -> Self:
        if rule.kind not in (RuleKind.LIMITS, RuleKind.ALL):
            return cls(number, capitalised(words.rule(rule)))
        text = words.demand_of_rule(rule) if rule.label is None else isolated(rule.label.text)
        if rule.name:
            text = f"{isolated(rule.name)}: {text}"
        if rule.kind == RuleKind.LIMITS:
            size = count(len(rule.limits), "hard limit")
            members = [words.limits.statement(limit) for limit in rule.limits[:most_shown]]
        else:
            size = count(len(rule.members), "rule")
            members = [_member_text(member, words) for member in rule.members[:most_shown]]
        unshown = len(rule.limits) + len(rule.members) - len(members)
        return cls(number, capitalised(text), size, list(map(capitalised, members)), unshown)

    @property
    def lifting(self) -> str:
        return f"lift={self.number}"


def _member_text(member: Rule, words: Words) -> str:
    text = words.rule(member)
    return text if member.label is None else f"{text} ({isolated(member.label.text)})"


@dataclass(frozen=True)
class RuleList:
    limits: list[LimitLine]  # Beside the capacities, and in no group
    groups: list[GroupLine]
    rules: list[RuleLine]
    others: list[str]  # The rest of the model, in sentences

    @classmethod
    def of(cls, instance: Instance) -> Self:
        words = Words(instance)
        entry_count = len(instance.limit_groups) + sum(bool(rule.limits or rule.members) for rule in instance.rules)
        most_shown = min(_MEMBERS_SHOWN, _MEMBERS_SHOWN_IN_ALL // max(entry_count, 1))
        numbered = enumerate(instance.extra_limits, len(instance.agents) + 1)
        return cls(
            limits=[LimitLine.of(number, words) for number, limit in numbered if not limit.group],
            groups=[GroupLine.of(name, words, most_shown) for name in instance.limit_groups],
            rules=[RuleLine.of(number, rule, words, most_shown) for number, rule in enumerate(instance.rules, 1)],
            others=_others(instance, words),
        )

    @property
    def is_empty(self) -> bool:
        return not (self.limits or self.groups or self.rules)


def _others(instance: Instance, words: Words) -> list[str]:
    others = []
    for ban in instance.bans[:_MAX_BANS_SHOWN]:
        if pair_count := int(ban.pairs.sum()):
            others.append(
                f"{count(pair_count, 'pair')} {'is' if pair_count == 1 else 'are'} ruled out {ban_phrase(ban)}."
            )
    if instance.needs is not None:
        least = int(instance.needs.min())
        most = int(instance.needs.max())
        how_many = least if least == most else f"{least} to {most}"
        others.append(f"Each {words.job_noun} takes {how_many} {words.agent_nouns}.")
    if instance.scaled_opening_costs is not None:
        others.append(f"Each {words.agent_noun} that is used has an opening cost.")
    if instance.place_most:
        others.append(f"As many {words.job_nouns} as possible are placed, before {words.noun.lower()} counts.")
    limited = {limit.measure for limit in instance.extra_limits}
    for measure in instance.measures:
        unit = words.job_noun if measure.name == JOBS else f"{measure.unit or 'unit'} of {measure.name}"
        if measure.name in limited:
            weights = f"1 {unit} counts as much as {words.amount(measure.weight)}"
            others.append(f"Where limits are broken, {weights}.")
        elif measure.name != JOBS:
            others.append(f"{isolated(measure.name)} is added up for each plan.")
    return others


@dataclass(frozen=True)
class SideChoices:
    """What the form for a new limit offers about the jobs, or about the agents."""

    picks: Choices  # Empty if no column sorts them into kinds
    splits: Choices

    @classmethod
    def of(cls, side: Side, words: Words) -> Self:
        columns = words.picks(side)
        noun = words.job_noun if side == "job" else words.agent_noun
        picks = []
        for pick in columns.groupings[:_MAX_PICKS_OFFERED]:
            picks.append((pick_value(pick), f"{pick.title} ({count(len(pick.numbers), noun)})"))
        splits = [(EACH, "Each of them"), (TOGETHER, "Them together")]
        splits += [(split_value(side, heading), f"Each {isolated(heading)}") for heading in columns.grouping_headings]
        return cls([("", "All"), *picks] if picks else [], splits)


@dataclass(frozen=True)
class RulesPage:
    instance_id: str
    instance: Instance
    w: Words
    listed: RuleList
    measures: Choices
    of_jobs: SideChoices
    of_agents: SideChoices
    unrun: str | None
    typed: dict[str, str] = field(default_factory=dict)
    picked: dict[str, list[str]] = field(default_factory=dict)
    error: InputError | None = None

    @classmethod
    def of(cls, service: Service, instance_id: str) -> Self:
        instance = service.instances.get(instance_id)
        words = Words(instance)
        measures = {
            SIZE: capitalised(instance.size_unit or "size"),
            JOBS: f"Number of {words.job_nouns}",
            AGENTS: f"{capitalised(words.agent_nouns)} in use",
        }
        measures |= {measure.name: measure.name for measure in instance.measures if measure.name != JOBS}
        return cls(
            instance_id=instance_id,
            instance=instance,
            w=words,
            listed=RuleList.of(instance),
            measures=list(measures.items()),
            of_jobs=SideChoices.of("job", words),
            of_agents=SideChoices.of("agent", words),
            unrun=later_unrun_version(service, service.instances.record(instance_id)),
        )
