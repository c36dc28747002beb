"""The rules and limits that keep an agent from a job, as that job is told.

Their labels are cells, and their names may speak of people, as "Keep Ann and Bob apart" does. So one that is about
certain jobs goes by its kind alone.
"""

import re
from collections.abc import Sequence

from elbowroom.analysis.drawing.reasons import Reason
from elbowroom.model.direction import isolated
from elbowroom.model.rules import Limit, Rule, RuleKind
from elbowroom.query.language import Query
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.term import Control
from elbowroom.query.terms.worse_off import WorseOff
from elbowroom_app.language.figures import listed
from elbowroom_app.language.words import Words

_CONDITIONS = "the conditions set for this plan"


def conditions_in_words(words: Words, query: Query) -> str:
    """It is empty if there are none. Most may name other jobs, so they are not spelled out."""
    conditions = query.without(Control, Near, Drop).without(FITS)
    if not conditions.terms:
        return ""
    if not conditions.has(WorseOff):
        return _CONDITIONS
    nobody_worse = f"that no {words.job_noun} who stays is worse off"
    if conditions.without(WorseOff).terms:
        return f"{_CONDITIONS} (one is {nobody_worse})"
    return f"the condition {nobody_worse}"


class Hindrances:
    def __init__(self, words: Words, conditions: str) -> None:
        self._conditions = conditions
        self._words = words
        self._instance = words.instance
        in_names = {word for name in self._instance.jobs for word in _words_in(name)}
        self._words_of_names = in_names - _words_in(f"{words.job_noun} {words.agent_noun}")

    def of(self, reason: Reason) -> str:
        """It follows "because of". It is empty if they are not known."""
        instance = self._instance
        capacities = [number - 1 for number in reason.limits if instance.is_capacity(number - 1)]
        others = [instance.limits[number - 1] for number in reason.limits if number - 1 not in capacities]
        phrases = []
        if capacities:
            agents = sorted({instance.limits[number].agents[0] + 1 for number in capacities})
            phrases.append(f"the capacity of {listed(map(self._words.agent, agents))}")
        phrases += [self._of_limits(limit.group, [limit]) for limit in others]
        for group in reason.groups:
            phrases.append(self._of_limits(group, [instance.limits[number] for number in instance.limit_groups[group]]))
        phrases += [self._of_rule(instance.rules[number - 1], reason.job) for number in reason.rules]
        if reason.conditions:
            phrases.append(self._conditions or _CONDITIONS)
        return listed(dict.fromkeys(phrases), len(phrases))

    def _of_limits(self, name: str, limits: Sequence[Limit]) -> str:
        if any(limit.jobs is not None or limit.pairs is not None for limit in limits):
            return f"limits for certain {self._words.job_nouns}"
        if name and self._words_of_names.isdisjoint(_words_in(name)):
            return f"the limits on “{isolated(name)}”"
        return f"limits on the {self._words.agent_nouns}"

    def _of_rule(self, rule: Rule, job: int) -> str:
        words = self._words
        kinds = {single.kind for single in rule.single_rules}
        if rule.kind == RuleKind.LIMITS:
            return self._of_limits(rule.name, rule.limits)
        if rule.kind == RuleKind.MAX_AGENTS:
            return f"the rule that {words.rule(rule)}"
        if rule.kind == RuleKind.FIXED and rule.jobs == (job,):
            return f"the rule that you have {words.agent(rule.agent + 1)}"
        if kinds == {RuleKind.APART}:
            return f"rules that keep certain {words.job_nouns} apart"
        if kinds == {RuleKind.TOGETHER}:
            return f"rules that keep certain {words.job_nouns} together"
        return f"rules on where certain {words.job_nouns} go"


def _words_in(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))
