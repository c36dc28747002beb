"""Changes that were made by hand, in sentences. They name jobs and agents that the problem may no longer have."""

from decimal import Decimal

from elbowroom.model.changes import column_limits, conditions, figures, members, settings
from elbowroom.model.changes.hand_change import HandChange
from elbowroom.model.changes.named import NamedLimit, NamedRule
from elbowroom.model.changes.replay import Fate, Step
from elbowroom.model.direction import isolated
from elbowroom.model.figure_change import Change
from elbowroom.model.rules import JOBS, SIZE, RuleKind
from elbowroom.query.measures import is_the_count_of_agents
from elbowroom_app.language.figures import capitalised, count, figure, listed, plural, sentence
from elbowroom_app.language.words import Words


def step_in_words(step: Step, words: Words) -> str:
    """The change, and what became of it."""
    phrase = HandChangeWords(words).phrase(step.change)
    if not step.holds:
        return sentence(f"“{capitalised(phrase)}” no longer applies, since {step.remark}")
    if step.fate == Fate.IDLE:
        return sentence(f"{phrase}, as the file now says too")
    return sentence(f"{phrase} ({step.remark})" if step.remark else phrase)


class HandChangeWords:
    def __init__(self, words: Words) -> None:
        self._words = words

    def phrase(self, change: HandChange) -> str:
        for wording in (self._of_figure, self._of_member, self._of_condition, self._of_setting):
            if phrase := wording(change):
                return phrase
        raise TypeError(f"{type(change).__name__} has no wording.")

    def _of_figure(self, change: HandChange) -> str | None:
        words = self._words
        match change:
            case figures.SetCapacity(agent, amount):
                return f"{isolated(agent)} has {self._size(amount)}{self._when(change)}"
            case figures.SetOpeningCost(agent, amount):
                return f"opening {isolated(agent)} costs {self._value(amount)}"
            case figures.SetValue(job, agent, amount):
                return f"{isolated(job)} {words.pair_worth} {self._value(amount)} on {isolated(agent)}"
            case figures.SetSize(job, agent, amount):
                return f"{isolated(job)} takes {self._size(amount)} on {isolated(agent)}{self._when(change)}"
            case figures.SetJobSize(job, amount):
                return f"{isolated(job)} takes {self._size(amount)}{self._when(change)}"
            case figures.SetAllowed(job, agent, Decimal() as value, Decimal() as size):
                terms = f"{words.pair_worth} {words.value(value)} and takes {words.amount(size)}"
                terms += " in all" if change.period_sizes else ""
                return f"{isolated(job)} is allowed on {isolated(agent)}, where it {terms}"
            case figures.SetAllowed(job, agent):
                return f"{isolated(job)} is not allowed on {isolated(agent)}"
            case figures.SetNeeds(job, least, most):
                return f"{isolated(job)} needs {'' if least == most else f'{least} to '}{words.agents(most)}"
            case figures.SetJobMayStayOut(job, may):
                return f"{isolated(job)} {'may stay out' if may else 'must be placed'}"
        return None

    def _of_member(self, change: HandChange) -> str | None:
        match change:
            case members.AddJob(name, like) | members.AddAgent(name, like):
                added = f"{isolated(name)} is added"
                return added if like is None else f"{added}, like {isolated(like)}"
            case members.RemoveJob(name) | members.RemoveAgent(name):
                return f"{isolated(name)} is removed"
        return None

    def _of_condition(self, change: HandChange) -> str | None:
        match change:
            case conditions.SetMeasure(name, weight=weight) if name == JOBS:
                return f"where limits are broken, 1 {self._words.job_noun} weighs {figure(weight)}"
            case conditions.SetMeasure(name):
                return f"{isolated(name)} is measured, with your amounts"
            case conditions.RemoveMeasure(name):
                return f"{self._measure(name)} is not measured"
            case conditions.AddLimit(limit, amount=amount, is_like_the_others=is_like_the_others):
                side = "at least" if limit.is_minimum else "at most"
                if_used = ", if used" if limit.if_used else ""
                why = f", as on every other {self._words.agent_noun}" if is_like_the_others else ""
                return f"{side} {self._used(limit.measure, amount)} on {self._who(limit)}{if_used}{why}"
            case conditions.SetLimit(limit, amount=amount):
                return f"{self._limit(limit)} is {_changed(amount, self._used(limit.measure, abs(amount.amount)))}"
            case conditions.RemoveLimit(limit):
                return f"{self._limit(limit)} is removed"
            case conditions.AddLimitGroup(group, limits):
                return f"“{isolated(group)}” is added, with {count(len(limits), 'limit')}"
            case conditions.RemoveLimitGroup(group):
                return f"“{isolated(group)}” is removed"
            case column_limits.AddColumnLimit():
                return self._column_limit(change)
            case conditions.AddRule(rule) if rule.kind in (RuleKind.LIMITS, RuleKind.ALL):
                return f"{self._rule_of_many(rule)} holds as you gave it"
            case conditions.RemoveRule(rule) if rule.kind in (RuleKind.LIMITS, RuleKind.ALL):
                return f"{self._rule_of_many(rule)} is removed"
            case conditions.AddRule(rule):
                return self._rule(rule)
            case conditions.RemoveRule(rule):
                return f"the rule that {self._rule(rule)} is removed"
        return None

    def _of_setting(self, change: HandChange) -> str | None:
        words = self._words
        noun = words.instance.nouns.value
        match change:
            case settings.SetSense("max"):
                return f"the goal is the highest {noun or 'value'}"
            case settings.SetSense("min"):
                return f"the goal is the lowest {noun or 'cost'}"
            case settings.SetMayStayOut(may):
                return f"any {words.job_noun} may stay out" if may else f"every {words.job_noun} must be placed"
            case settings.SetPlaceMost(True):
                return f"as many {words.job_nouns} as possible are placed"
            case settings.SetPlaceMost(False):
                return f"the number of {words.job_nouns} placed does not count first"
            case settings.SetValueUnit(unit):
                return f"values are in {isolated(unit)}" if unit else "values have no unit"
            case settings.SetSizeUnit(unit):
                return f"sizes are in {isolated(unit)}" if unit else "sizes have no unit"
        return None

    def _when(self, change: figures.InPeriods) -> str:
        if change.period is not None:
            return f" in {isolated(change.period)}"
        return " in every period" if self._words.instance.periods else ""

    def _size(self, change: Change) -> str:
        return _changed(change, self._words.amount(abs(change.amount)))

    def _value(self, change: Change) -> str:
        return _changed(change, self._words.value(change.amount if change.how == "to" else abs(change.amount)))

    def _used(self, measure: str, amount: Decimal) -> str:
        if measure == SIZE:
            return self._words.amount(amount)
        if measure == JOBS:
            return f"{figure(amount)} {self._words.job_noun if amount == 1 else self._words.job_nouns}"
        if is_the_count_of_agents(measure, self._words.instance):
            return f"{figure(amount)} {self._words.agent_noun if amount == 1 else self._words.agent_nouns} in use"
        units = {each.name: each.unit for each in self._words.instance.measures}
        return f"{figure(amount)} {isolated(units.get(measure) or 'units')} of {isolated(measure)}"

    def _measure(self, name: str) -> str:
        if is_the_count_of_agents(name, self._words.instance):
            return f"the number of {self._words.agent_nouns} in use"
        return f"the number of {self._words.job_nouns}" if name == JOBS else isolated(name)

    def _who(self, limit: NamedLimit) -> str:
        when = "" if limit.period is None else f" in {isolated(limit.period)}"
        if limit.group and limit.label is not None:
            return f"{isolated(limit.label.text)} ({isolated(limit.group)}){when}"
        who = listed(map(isolated, limit.agents), 4)
        if len(limit.agents) > 1:
            who += " together"
        if limit.jobs:
            who += f", counting {listed(map(isolated, limit.jobs), 4)}"
        name = limit.name or limit.group
        return f"{who} ({isolated(name)}){when}" if name else f"{who}{when}"

    def _column_limit(self, change: column_limits.AddColumnLimit) -> str:
        """Such as "at most 2 roles for each consultant, counting the roles whose Client is Client D"."""
        words = self._words
        side = "at least" if change.is_minimum else "at most"
        phrase = f"{side} {self._used(change.measure, change.amount)}"
        split_by = []
        counted = []
        for picking, noun in ((change.agents, words.agent_noun), (change.jobs, words.job_noun)):
            split_by += [noun if heading == column_limits.NAME else isolated(heading) for heading in picking.each]
            if picking.names is not None:
                counted.append(listed(map(isolated, picking.names), 4))
            if picking.values:
                having = [f"{isolated(heading)} is {isolated(value)}" for heading, value in picking.values.items()]
                counted.append(f"the {plural(noun)} whose {listed(having)}")
        if change.is_for_each_period:
            split_by.append("period")
        phrase += f" for each {listed(split_by)}" if split_by else " in all"
        if counted:
            phrase += f", counting {listed(counted)}"
        if change.if_used:
            phrase += ", if used"
        return f"the {'rule' if change.is_hard else 'limit'} “{isolated(change.name)}”: {phrase}"

    def _rule_of_many(self, rule: NamedRule) -> str:
        if rule.title:
            return f"the rule “{isolated(rule.title)}”"
        return f"a rule of {count(len(rule.limits) + len(rule.members), 'part')}"

    def _limit(self, limit: NamedLimit) -> str:
        side = "minimum" if limit.is_minimum else "maximum"
        of_what = "" if limit.measure == SIZE else f" for {self._measure(limit.measure)}"
        return f"the {side}{of_what} on {self._who(limit)}"

    def _rule(self, rule: NamedRule) -> str:
        jobs = listed(map(isolated, rule.jobs))
        if rule.kind == RuleKind.FIXED:
            return f"{jobs} is fixed on {isolated(rule.agent or '')}"
        if rule.kind == RuleKind.MAX_AGENTS:
            return f"at most {count(rule.count, self._words.agent_noun)} {'is' if rule.count == 1 else 'are'} used"
        return f"{jobs} stay {rule.kind}"


def _changed(change: Change, with_unit: str) -> str:
    """Such as "20 hours", "5 hours less" or "10% more"."""
    if change.how == "to":
        return with_unit
    how_much = f"{figure(abs(change.amount))}%" if change.how == "percent" else with_unit
    return f"{how_much} {'less' if change.amount < 0 else 'more'}"
