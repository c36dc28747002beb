"""What makes a plan in use, or one made by hand, no plan at all."""

from elbowroom.model.direction import isolated
from elbowroom.model.evaluation import broken_rules
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, assignment_array, teams_of
from elbowroom.model.rules import Limit, Rule
from elbowroom_app.language.figures import count
from elbowroom_app.language.words import Words

_MEMBERS_NAMED = 3


def broken_in_words(instance: Instance, plan: Plan) -> list[str]:
    if not plan.breaks_rules:
        return []
    words = Words(instance)
    rules = broken_rules(instance, assignment_array(instance, plan.assignment))
    broken = [_with_members(words, rule) for rule in rules]
    for job, (team, least) in enumerate(zip(teams_of(plan), instance.places.least.tolist(), strict=True), 1):
        if len(team) < least:
            broken.append(f"{words.job(job)} needs {count(least, words.agent_noun)}")
        for agent in team:
            if not instance.allowed[agent - 1, job - 1]:
                broken.append(f"{words.job(job)} may not go to {words.agent(agent)}")
    return broken


def _with_members(words: Words, rule: Rule) -> str:
    """Such as "One a term (Ann, Spring · Ben, Spring · and 4 more)". The rule has only its broken members."""
    member_count = len(rule.limits) + len(rule.members)
    if not member_count:
        return words.rule(rule)
    title = rule.name or (rule.label.text if rule.label else "")
    named = [_limit(words, limit, title) for limit in rule.limits[:_MEMBERS_NAMED]]
    named += map(words.rule, rule.members[:_MEMBERS_NAMED])
    if member_count > len(named):
        named.append(f"and {member_count - len(named):,} more")
    members = " · ".join(named)  # A member may have commas, and semicolons stand between rules in a workbook.
    return f"{isolated(title)} ({members})" if title else members


def _limit(words: Words, limit: Limit, title: str) -> str:
    if title and limit.label:
        return isolated(limit.label.text) + words.limits.when(limit)
    return words.limits.statement(limit)
