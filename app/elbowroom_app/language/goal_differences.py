"""How one plan differs from another on the goals and, where the two tie, for the jobs that have wishes."""

from elbowroom.analysis.goal_differences import GoalDifference
from elbowroom.analysis.moves import moved_jobs, pair_value
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, Team, teams_of
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import AtValue, Profile
from elbowroom.query.orders.totals import Total
from elbowroom_app.language.figures import count, listed
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.ranked_choices import NOUNS_OF_WISHES, ladder_of
from elbowroom_app.language.words import Words

_MAX_JOBS_NAMED = 4


def difference_in_words(words: Words, difference: GoalDifference | None) -> str:
    """It completes "That plan …", as "keeps the margin, and adds 420 GBP of Travel" does."""
    if difference is None:
        return "costs nothing"
    return _after_what_is_kept(words, difference, _change(words, difference))


def comparison_in_words(words: Words, difference: GoalDifference) -> str:
    """The same where the subject is a plan, of which "costs 12" would read as its own figure."""
    if not shows_in_the_figure(difference):
        return difference_in_words(words, difference)
    is_more = (difference.gain > 0) == (words.instance.sense == "max")
    change = f"{words.worth} {words.value(abs(difference.gain))} {'more' if is_more else 'less'}"
    return _after_what_is_kept(words, difference, change)


def _after_what_is_kept(words: Words, difference: GoalDifference, change: str) -> str:
    kept = [goal for goal in difference.kept if goal != Placed()]
    if not kept:
        return change
    nouns = [_noun(words, goal) for goal in kept]
    if all(nouns):
        return f"keeps {listed(dict.fromkeys(nouns))}, and {change}"
    return f"does as well on {listed(f'“{words.order(goal)}”' for goal in kept)}, and {change}"


def shows_in_the_figure(difference: GoalDifference) -> bool:
    """Whether to compare the two plans' own figures is to tell it."""
    return isinstance(difference.goal, Objective | Net)


def _change(words: Words, difference: GoalDifference) -> str:
    key = difference.key
    is_a_loss = difference.gain < 0
    size = abs(difference.gain)
    if isinstance(key, Objective | Net):
        gains = "gains" if words.instance.sense == "max" else "saves"
        return f"{'costs' if is_a_loss else gains} {words.value(size)}"
    if isinstance(key, Placed):
        return f"{'costs' if is_a_loss else 'gains'} {count(int(size), 'place')}"
    if isinstance(key, Changes):
        return f"moves {count(int(size), _more_or_fewer(words.job_noun, is_more=is_a_loss))}"
    if isinstance(key, AtValue):
        return _change_at_a_value(words, difference, key)
    if not isinstance(key, Total):
        return f"does {'worse' if is_a_loss else 'better'} on “{words.order(key)}”"

    total = MeasureTotal(words.instance, key.measure)
    is_more = key.is_most != is_a_loss
    if total.counts_agents:
        return f"uses {count(int(size), _more_or_fewer(words.agent_noun, is_more=is_more))}"
    takes_off = "loses" if is_a_loss else "saves"
    return f"{'adds' if is_more else takes_off} {total.amount(words, size)}"


def _change_at_a_value(words: Words, difference: GoalDifference, key: AtValue) -> str:
    instance = words.instance
    number = int(abs(difference.gain))
    is_more = key.is_most == (difference.gain > 0)
    # The counts before this one tie. Alone, "fewer third choices" could be good news or bad.
    counts = [part for part in difference.goal.parts(instance) if isinstance(part, AtValue)]
    beyond = "better" if key.is_most else "worse"
    and_beyond = "" if key == counts[0] else f" or {beyond}"
    ordinal = _ordinal_of(instance, instance.sign * key.value)
    if ordinal and not instance.takes_several:
        return (
            f"gives {count(number, _more_or_fewer(words.job_noun, is_more=is_more))} their {ordinal} choice{and_beyond}"
        )
    figure, _, pairs = words.pairs_at(key.value, number).partition(" ")
    return f"has {figure} {_more_or_fewer(pairs, is_more=is_more)}{and_beyond}"


def _more_or_fewer(noun: str, *, is_more: bool) -> str:
    return f"{'more' if is_more else 'fewer'} {noun}"


def _noun(words: Words, goal: OrderKey) -> str:
    """What the goal counts. It is empty for a goal that no short noun names."""
    if isinstance(goal, Objective):
        return f"the {words.noun.lower()}"
    if isinstance(goal, Net):
        return f"the net {words.noun.lower()}"
    if isinstance(goal, Total):
        total = MeasureTotal(words.instance, goal.measure)
        return f"the {'number of' if total.is_a_count else 'total'} {total.noun(words)}"
    if isinstance(goal, Profile) and ladder_of(words.instance):
        return "the counts of choices"
    return ""


def _ordinal_of(instance: Instance, scaled_value: int) -> str:
    """Such as "third". It is empty unless the value is that of a ranked choice."""
    ladder = ladder_of(instance)
    if ladder is None or scaled_value not in ladder.choices[: len(ORDINALS)]:
        return ""
    return ORDINALS[ladder.choices.index(scaled_value)]


def who_loses(words: Words, plan: Plan, baseline: Plan) -> str:
    """Such as "Ann gets their third choice in place of their first". Empty if none does, or values are no wishes."""
    instance = words.instance
    if not has_wishes(instance):
        return ""
    teams = teams_of(plan)
    earlier_teams = teams_of(baseline)
    losses = []
    for job in moved_jobs(baseline, plan):
        team = teams[job - 1]
        earlier = earlier_teams[job - 1]
        if _standing(instance, job, team) < _standing(instance, job, earlier):
            losses.append(f"{words.job(job)} gets {_loss(words, job, team, earlier)}")
    return listed(losses, _MAX_JOBS_NAMED, rest=f"more {words.job_nouns} do worse")


def has_wishes(instance: Instance) -> bool:
    counts_choices = any(isinstance(goal, Profile) for goal in goal_keys(instance))
    return counts_choices or instance.nouns.value in NOUNS_OF_WISHES or ladder_of(instance) is not None


def _standing(instance: Instance, job: int, team: Team) -> tuple[int, float]:
    return len(team), instance.sign * pair_value(instance, job, team)


def _loss(words: Words, job: int, team: Team, earlier: Team) -> str:
    def ordinal(agents: Team) -> str:
        if len(agents) != 1:
            return ""
        return _ordinal_of(words.instance, int(words.instance.scaled_values[agents[0] - 1, job - 1]))

    if ordinal(team) and ordinal(earlier):
        return f"their {ordinal(team)} choice in place of their {ordinal(earlier)}"
    gets = words.agent(team) if team else f"no {words.agent_noun}"
    had = f"their {ordinal(earlier)} choice" if ordinal(earlier) else words.agent(earlier)
    return f"{gets} in place of {had}"
