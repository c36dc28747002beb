"""What differs between two versions of a problem, in sentences. They quote labels, and are for the owner only."""

from collections import defaultdict
from collections.abc import Iterable

from elbowroom.model.changes.new_agents import agents_without_a_common_limit
from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.renames import Renames
from elbowroom.model.rules import JOBS, SIZE
from elbowroom.model.versions import ColumnDifferences, Differences, lost_goals, why_lost
from elbowroom.query.orders import key_named
from elbowroom_app.language.figures import capitalised, count, figure, listed, sentence
from elbowroom_app.language.goals import goal_in_words, goals_in_words, stated_goals
from elbowroom_app.language.words import Words

_MAX_OF_A_KIND = 12
_OTHERS = {
    "sense": "The goal has changed.",
    "opening_costs": "Opening costs have changed.",
    "measures": "The further measures have changed.",
    "optional": "What may stay out has changed.",
}


def differences_in_words(differences: Differences, old: Instance, new: Instance, renames: Renames) -> list[str]:
    """`old` has the new names already."""
    before = Words(old)
    words = Words(new)
    answers = [*renames.jobs.items(), *renames.agents.items()]
    renamed = [f"{isolated(old_name)} is now {isolated(name)}" for old_name, name in answers if name]
    sentences = [f"Renamed: {listed(renamed, _MAX_OF_A_KIND)}."] if renamed else []
    sentences += _come_and_gone(differences.added_jobs, differences.removed_jobs, words.job_noun)
    sentences += _come_and_gone(differences.added_agents, differences.removed_agents, words.agent_noun)
    sentences += _come_and_gone(differences.added_periods, differences.removed_periods, "period")
    for phrases in _limits_and_rules(differences, before, words):
        sentences += map(sentence, phrases[:_MAX_OF_A_KIND])
        if len(phrases) > _MAX_OF_A_KIND:
            sentences.append(f"And {len(phrases) - _MAX_OF_A_KIND:,} more like it.")
    sentences += _lacking_limits(old, new, words)
    subjects = {
        "values": words.noun,
        "sizes": "Size",
        "allowed": "Who is allowed",
        "needs": f"Number of {words.agent_nouns}",
    }
    for what, names in differences.jobs_with_changed.items():
        sentences.append(f"{subjects[what]} changed for {_named(names)}.")
    sentences += _columns(differences.columns)
    sentences += [_OTHERS[name] for name in differences.others]
    sentences = sentences or ["Nothing in the data has changed."]
    return sentences + (_goals(before, words) if differences.goals else [])


def _goals(before: Words, words: Words) -> list[str]:
    sentences = []
    for goal in lost_goals(before.instance, words.instance):
        lost = capitalised(goal_in_words(before, key_named(goal)))
        sentences.append(f"“{lost}” is no longer a goal. {why_lost(goal, words.instance)}")
    now = goals_in_words(words, stated_goals(words.instance))
    earlier = goals_in_words(before, stated_goals(before.instance))
    return [*sentences, f"The goals are now {now}. They were {earlier}."]


def _come_and_gone(added: list[str], removed: list[str], noun: str) -> list[str]:
    sentences = []
    if added:
        sentences.append(f"{count(len(added), f'new {noun}')}: {_named(added)}.")
    if removed:
        sentences.append(f"{count(len(removed), noun)} gone: {_named(removed)}.")
    return sentences


def _columns(columns: ColumnDifferences) -> list[str]:
    sentences = _come_and_gone(columns.added, columns.removed, "column")
    if columns.changed:
        sentences.append(f"Cells changed under {_named(columns.changed)}.")
    return sentences


def _limits_and_rules(differences: Differences, before: Words, words: Words) -> list[list[str]]:
    """A list of phrases for each kind of change."""
    amounts = [(number, amount) for number, amount in differences.limits if not _group_of(number, words)]
    added, regrouped = (_in_no_group(each, words) for each in (differences.added_limits, differences.regrouped_limits))
    removed = _in_no_group(differences.removed_limits, before)
    return [
        _amounts(amounts, words),
        _groups(differences, before, words),
        [f"a new limit: {words.limits.statement(number)}" for number in added],
        [f"what counts towards {words.limits.name(number)} has changed" for number in regrouped],
        [f"a new rule: {words.rule(number)}" for number in differences.added_rules],
        [f"the rule “{words.rule(number)}” has changed" for number in differences.changed_rules],
        [f"no longer applies: {before.limits.statement(number)}" for number in removed],
        [f"no longer applies: {before.rule(number)}" for number in differences.removed_rules],
    ]


def _group_of(number: int, words: Words) -> str:
    return words.instance.limits[number - 1].group


def _in_no_group(numbers: list[int], words: Words) -> list[int]:
    return [number for number in numbers if not _group_of(number, words)]


def _new_amount(number: int, old_amount: Number, words: Words) -> str:
    return f"{words.limits.statement(number)}, where it was {figure(old_amount)}"


def _amounts(changed: list[tuple[int, Number]], words: Words) -> list[str]:
    """The capacities of one agent in several periods are one phrase."""
    instance = words.instance
    together: dict[object, list[tuple[int, Number]]] = defaultdict(list)
    for number, old_amount in changed:
        key = instance.limits[number - 1].agents if instance.is_capacity(number - 1) else number
        together[key].append((number, old_amount))
    phrases = []
    for first, *others in together.values():
        more = f", and another capacity in {count(len(others), 'more period')}" if others else ""
        phrases.append(_new_amount(*first, words) + more)
    return phrases


def _groups(differences: Differences, before: Words, words: Words) -> list[str]:
    """One phrase for each entry of a recipe."""
    old_groups = before.instance.limit_groups
    new_groups = words.instance.limit_groups
    phrases = []
    for name in new_groups:
        if name not in old_groups:
            phrases.append(f"a new limit, “{isolated(name)}”: {words.limits.of_group(name)}")
        elif changes := _within_group(name, differences, before, words):
            phrases.append(f"in “{isolated(name)}”: {'; '.join(changes)}")
    return phrases + [f"no longer applies: {isolated(name)}" for name in old_groups if name not in new_groups]


def _within_group(name: str, differences: Differences, before: Words, words: Words) -> list[str]:
    changes = []
    amounts = [(number, amount) for number, amount in differences.limits if _group_of(number, words) == name]
    if amounts:
        more = f", and {count(len(amounts) - 1, 'more amount')} changed" if len(amounts) > 1 else ""
        changes.append(_new_amount(*amounts[0], words) + more)
    for what, numbers, version in (
        ("new for", differences.added_limits, words),
        ("gone for", differences.removed_limits, before),
        ("others count towards", differences.regrouped_limits, words),
    ):
        cases = dict.fromkeys(_case(number, version) for number in numbers if _group_of(number, version) == name)
        if cases:
            changes.append(f"{what} {listed(cases, 4)}")
    return changes


def _case(number: int, words: Words) -> str:
    label = words.instance.limits[number - 1].label
    return words.limits.name(number) if label is None else f"“{isolated(label.text)}”"


def _lacking_limits(old: Instance, new: Instance, words: Words) -> list[str]:
    measures = {SIZE: "the load", JOBS: f"the number of {words.job_nouns}"}
    sentences = []
    for (measure, is_minimum), agents in agents_without_a_common_limit(old, new).items():
        limit = f"{'minimum' if is_minimum else 'maximum'} for {measures.get(measure, isolated(measure))}"
        verb = "has" if len(agents) == 1 else "have"
        sentences.append(f"{_named(agents)} {verb} no {limit}, which every {words.agent_noun} had before.")
    return sentences


def _named(names: Iterable[str]) -> str:
    return listed(map(isolated, names))
