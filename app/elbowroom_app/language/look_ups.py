"""Look-ups: who does it, how busy is she, what is the total. Each reads one plan, and needs no search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.decimals import Number, unscale
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom.model.rules import Measure
from elbowroom_app.language.bans import why_forbidden
from elbowroom_app.language.changes import Pairs, present
from elbowroom_app.language.figures import capitalised, count, figure, listed, minus, sentence
from elbowroom_app.language.period_loads import PeriodLoads
from elbowroom_app.language.places import is_told_in_places
from elbowroom_app.language.words import Words

_MOST_NAMED = 30
_MOST_LOADS = 12
_MOST_IN_FULL = 3  # Of more agents than this, each gets only its fullest period.
QUESTIONS = {
    "job": "{who_has} {jobs}?",
    "agent": "What does the plan give {agents}{when}?",
    "pair": "What are the figures for {jobs}{on_agents}?",
    "total": "What is the plan’s {value}, and is it proven to be the best?",
    "placed": "Is every {job} placed?",
    "loads": "How full is each {agent}{when}?",
    "over": "Who is over a limit{when}?",
    "popular": "Which {agent} is wanted most, and which least?",
    "measures": "What is the total of each measure?",
    "earnings": "What is the {value} of each {agent}?",
    "extremes": "Which {job} has the highest {value}, and which the lowest?",
    "sizes": "Which {job} takes the most, which the least, and what do all take?",
    "choices": "Who got what they wished for?",
    "missed": "Who did not get their first choice?",
    "in_use": "How does it compare with the plan in use?",
    "bottleneck": "What is the bottleneck?",
    "loss": "Which {agent} would be missed most?",
    "worth": "Which {job} {least_worth}?",
    "rule": "What does each rule cost?",
    "overrun": "How much overrun does the plan survive?",
    "jobs": "Which choices are settled, and which are free?",
    "plan": "Can I check a plan of my own?",
    "version": "What changed since the last version?",
    "newcomer": "Can a new {job} or {agent} be added?",
}
# The topics that read one plan, and the plans that a look-up can ask for in place of the one that its page shows.
OF_ONE_PLAN = frozenset(
    {"job", "agent", "pair", "placed", "loads", "over", "choices", "missed"}
    | {"total", "measures", "earnings", "extremes", "sizes"}
)
PLANS = {"in-use": "the plan in use", "best": "the best plan", "approved": "the approved plan"}


@dataclass(frozen=True)
class LookUp:
    topic: str
    jobs: list[int]
    agents: list[int]
    periods: list[int]
    plan: str = ""  # One of `PLANS`

    @classmethod
    def parse(cls, pairs: Pairs, instance: Instance) -> Self:
        def numbers(side: str, names: tuple[str, ...]) -> list[int]:
            texts = list(dict.fromkeys(text for key, text in pairs if key == side))
            if texts and not names:
                raise InputError(f"This problem has no {side}s.")
            if not all(
                text.isascii() and text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(names) for text in texts
            ):
                raise InputError(f"Each {side} must be a whole number from 1 to {len(names):,}.")
            return list(map(int, texts))

        topic = dict(pairs).get("about", "")
        jobs = numbers("job", instance.jobs)
        agents = numbers("agent", instance.agents)
        if topic not in QUESTIONS:
            raise InputError(f"about must be one of {', '.join(QUESTIONS)}, not {quoted(topic)}.")
        if (topic in ("job", "pair") and not jobs) or (topic == "agent" and not agents):
            raise InputError(f"That look-up needs {'an agent' if topic == 'agent' else 'a job'}.")
        plan = dict(pairs).get("plan", "")
        if plan and plan not in PLANS:
            raise InputError(f"plan must be one of {', '.join(PLANS)}, not {quoted(plan)}.")
        return cls(topic, jobs, agents, numbers("period", instance.period_names), plan if topic in OF_ONE_PLAN else "")

    def question(self, words: Words) -> str:
        agents = words.some_agents(self.agents)
        periods = listed(isolated(words.instance.period_names[period - 1]) for period in self.periods)
        question = QUESTIONS[self.topic].format(
            who_has=who_has(words),
            jobs=words.some_jobs(self.jobs),
            when=f" in {periods}" if periods else "",
            agents=agents,
            on_agents=f" on {agents}" if self.agents else "",
            job=words.job_noun,
            agent=words.agent_noun,
            value=words.noun.lower(),
            least_worth=least_worth(words),
        )
        return f"{question.removesuffix('?')}, in {PLANS[self.plan]}?" if self.plan else question


def who_has(words: Words) -> str:
    """What opens the question for a job's agent. What takes a place may be a person, whom nobody "has"."""
    return "Where does the plan put" if is_told_in_places(words.instance) else "Who has"


def least_worth(words: Words) -> str:
    """Of the job without which the best plan does best. What takes a place may be a person, and has no "worth"."""
    if not is_told_in_places(words.instance):
        return "is least worth its room"
    return f"adds {'least' if words.instance.sense == 'max' else 'most'} to the {words.noun.lower()}"


class PlanFacts:
    """Sentences about one plan. `words` are those of the problem with the plan's assumptions."""

    def __init__(self, words: Words, plan: Plan, name: str) -> None:
        self._words = words
        self._instance = words.instance
        self._plan = plan
        self._name = name
        self._teams = teams_of(plan)
        self._held: dict[int, list[int]] = {agent: [] for agent in range(1, len(words.instance.agents) + 1)}
        for job, team in enumerate(self._teams, 1):
            for agent in team:
                self._held[agent].append(job)

    def jobs(self, jobs: list[int]) -> str:
        pairs = [(agent - 1, job - 1) for job in jobs for agent in self._teams[job - 1]]
        together = [self._pairs_together(pairs)] if len(jobs) > 1 else []
        return " ".join([self.whereabouts(jobs), *together, *self._measures_of(pairs)])

    def whereabouts(self, jobs: list[int]) -> str:
        places = [f"{self._words.job(job)} is {self._whereabouts(job)}" for job in jobs]
        return f"In {self._name}, {listed(places, _MOST_NAMED)}."

    def pairs(self, jobs: list[int], agents: list[int]) -> str:
        words = self._words
        instance = self._instance
        parts = [self.jobs(jobs)]
        for job in jobs[:3]:
            gains = instance.sign * instance.scaled_values[:, job - 1]
            allowed = [agent for agent in self._held if instance.allowed[agent - 1, job - 1]]
            figures = [
                self._of_a_pair(job, agent) if agent in allowed else f"it is not allowed on {words.agent(agent)}"
                for agent in agents or sorted(allowed, key=lambda agent: -gains[agent - 1])[:6]
            ]
            if figures:
                lead = f"{words.job(job)}: " if len(jobs) > 1 else ""
                parts.append(sentence(lead + "; ".join(figures)))
            if len(agents) == 1 and (reason := why_forbidden(instance, job, agents[0])):
                parts.append(reason)
        return " ".join(parts)

    def agents(self, agents: list[int], periods: Sequence[int] = ()) -> str:
        words = self._words
        is_brief = len(agents) > _MOST_IN_FULL and bool(self._instance.periods)
        parts = [self._of_agent(agent, periods, is_brief) for agent in agents[:_MOST_NAMED]]
        if len(agents) > _MOST_NAMED:
            parts.append(f"That leaves out {len(agents) - _MOST_NAMED:,} of the {words.agents(len(agents))}.")
        parts += self._agents_together(agents)
        if (opening := self._instance.scaled_opening_costs) is not None:
            costs = {
                agent: unscale(int(opening[agent - 1]), self._instance.value_decimals) for agent in agents[:_MOST_NAMED]
            }
            parts += [f"Opening {words.agent(agent)} costs {words.value(cost)}." for agent, cost in costs.items()]
        return f"In {self._name}, {' '.join(parts)}"

    def measures(self) -> str:
        parts = [_comes_to(measure, self._plan.totals[measure.name]) for measure in self._instance.measures]
        return f"In {self._name}, {listed(parts, _MOST_NAMED)}." if parts else self.sizes()

    def loads(self, periods: Sequence[int] = ()) -> str:
        if self._instance.periods:
            return f"In {self._name}, {PeriodLoads(self._words, self._plan, periods).of_all()}"
        words = self._words
        slack = self._plan.slack
        roomiest = sorted(self._held, key=lambda agent: (not self._held[agent], -slack[agent - 1]))
        parts = [
            f"{words.agent(agent)} has {words.jobs(len(self._held[agent]))} and {self._load(agent)}"
            if self._held[agent]
            else f"{words.agent(agent)} is not used"
            for agent in roomiest
        ]
        used = f"{sum(map(bool, self._held.values())):,} of {count(len(self._held), words.agent_noun)}"
        text = f"In {self._name}, {listed(parts, _MOST_LOADS)}. It uses {used}."
        return f"{text} {self._fullest()}" if len(parts) > _MOST_LOADS else text

    def over(self, periods: Sequence[int] = ()) -> str:
        limits = self._words.limits
        slack = self._plan.slack
        broken = []
        for number in limits.broken(self._plan):
            limit = self._instance.limits[number - 1]
            is_then = not periods or limit.period is None or limit.period + 1 in periods
            if is_then and not limit.is_minimum:
                broken.append(number)
        if not broken:
            return f"In {self._name}, no {self._words.agent_noun} is over a limit{' then' if periods else ''}."
        broken.sort(key=lambda number: slack[number - 1])
        breaches = listed((limits.breach(number, -slack[number - 1]) for number in broken), _MOST_NAMED)
        return f"{capitalised(self._name)} breaks {limits.counted(broken)}: it is {breaches}."

    def earnings(self) -> str:
        order = sorted(self._held, key=lambda agent: -self._instance.sign * self._gain_of(agent))
        parts = [f"{self._value_of(agent)} on {self._words.agent(agent)}" for agent in order if self._held[agent]]
        return f"In {self._name}, the {self._words.noun.lower()} is {listed(parts, 12) or 0}."

    def extremes(self) -> str:
        if not (values := self._of_placed_jobs("value")):
            return self.placed()
        high, low = self._highest_and_lowest(values, self._words.value)
        return f"In {self._name}, the highest {self._words.noun.lower()} is {high}. The lowest is {low}."

    def sizes(self) -> str:
        if not (sizes := self._of_placed_jobs("size")):
            return self.placed()
        most, least = self._highest_and_lowest(sizes, self._words.amount)
        total = self._words.amount(sum(sizes.values()))
        return f"{capitalised(self._name)} takes {total} in all. The most is {most}. The least is {least}."

    def placed(self) -> str:
        words = self._words
        dropped = dropped_jobs(self._plan)
        out = [words.job(job) for job, team in enumerate(self._teams, 1) if not team and job not in dropped]
        kept = len(self._teams) - len(dropped)
        if out:
            share = f"{len(out):,} of {words.jobs(kept)} {'is' if len(out) == 1 else 'are'}"
            return f"In {self._name}, {share} left out: {listed(out, _MOST_NAMED)}."
        unfilled = f", with {words.unplaced(self._plan.unplaced)}" if self._plan.unplaced else ""
        return f"{capitalised(self._name)} places all {words.jobs(kept)}{unfilled}."

    @property
    def _over_all_periods(self) -> str:
        return " over all periods" if self._instance.periods else ""

    def _fullest(self) -> str:
        """The other end of a list that starts with the roomiest, and is cut short."""
        words = self._words
        slack = self._plan.slack
        used = [agent for agent in self._held if self._held[agent]]
        if not used:
            return ""
        least_room = min(slack[agent - 1] for agent in used)
        fullest = listed((words.agent(agent) for agent in used if slack[agent - 1] == least_room), _MOST_NAMED)
        most_jobs = max(len(self._held[agent]) for agent in used)
        busiest = listed(words.agent(agent) for agent in used if len(self._held[agent]) == most_jobs)
        lead = "The least room is on" if least_room else "No room is left on"
        return f"{lead} {fullest}. The most {words.job_nouns}, {most_jobs:,}, are on {busiest}."

    def _whereabouts(self, job: int) -> str:
        team = self._teams[job - 1]
        if not team:
            return "left out"
        where = f"on {self._words.agent(team)}"
        choice = self._words.choice_of(job, team)
        return f"{where} ({choice})" if choice else where

    def _pairs_together(self, pairs: list[tuple[int, int]]) -> str:
        words = self._words
        gain = sum(self._instance.sign * int(self._instance.scaled_values[pair]) for pair in pairs)
        size = self._instance.amount(sum(int(self._instance.scaled_sizes[pair]) for pair in pairs))
        value = words.value(self._instance.objective(gain))
        return f"Together, that {words.worth} {value} and takes {words.amount(size)}{self._over_all_periods}."

    def _of_agent(self, agent: int, periods: Sequence[int], is_brief: bool) -> str:
        words = self._words
        held = self._held[agent]
        if self._instance.periods:
            load = PeriodLoads(words, self._plan, periods).of_agent(agent, is_brief)
        else:
            load = self._load(agent)
        if not held:
            return f"{words.agent(agent)} has no {words.job_noun}, and takes {load}."
        if is_brief:
            return f"{words.agent(agent)} has {words.jobs(len(held))}{self._over_all_periods}, and takes {load}."
        own = [number for number in self._maximums_on([agent]) if not self._instance.limits[number - 1].group]
        loads = listed([load, *map(self._load, own)])
        return (
            f"{words.agent(agent)} has {words.jobs(len(held))}: {listed(map(words.job, held), _MOST_NAMED)}. "
            f"That {words.worth} {self._value_of(agent)}{self._over_all_periods}, and takes {loads}."
        )

    def _agents_together(self, agents: list[int]) -> list[str]:
        """With a recipe's limits on just them, and the measures that have no limit to be told by."""
        words = self._words
        instance = self._instance
        pairs = [(agent - 1, job - 1) for agent in agents for job in self._held[agent]]
        parts = [f"Together they have {words.places(len(pairs))}."] if len(agents) > 1 else []
        grouped = [number for number in self._maximums_on(agents) if instance.limits[number - 1].group]
        if grouped:
            parts.append(f"{listed(f'{words.limits.who(number)} has {self._load(number)}' for number in grouped)}.")
        return parts + self._measures_of(pairs)

    def _measures_of(self, pairs: list[tuple[int, int]]) -> list[str]:
        """Those that no limit tells of. `pairs` are (agent, job), from 0."""
        instance = self._instance
        limited = {limit.measure for limit in instance.extra_limits}
        parts = []
        for measure in instance.measures:
            if measure.name not in limited:
                sizes = np.broadcast_to(measure.scaled_sizes, instance.allowed.shape)
                total = instance.amount(sum(int(sizes[pair]) for pair in pairs))
                parts.append(f"{_comes_to(measure, total)}{self._over_all_periods}.")
        return parts

    def _maximums_on(self, agents: list[int]) -> list[int]:
        wanted = {agent - 1 for agent in agents}
        limits = enumerate(self._instance.extra_limits, len(self._held) + 1)
        return [number for number, limit in limits if not limit.is_minimum and set(limit.agents) == wanted]

    def _of_placed_jobs(self, field: str) -> dict[int, Decimal]:
        return {
            job: sum((Decimal(str(present(self._instance, f"{field}.{job}.{agent}"))) for agent in team), Decimal(0))
            for job, team in enumerate(self._teams, 1)
            if team
        }

    def _highest_and_lowest(self, figures: dict[int, Decimal], said: Callable[[Decimal], str]) -> list[str]:
        return [
            f"{said(level)}, for {listed(self._words.job(job) for job in figures if figures[job] == level)}"
            for level in (max(figures.values()), min(figures.values()))
        ]

    def _of_a_pair(self, job: int, agent: int) -> str:
        words = self._words
        value = words.value(present(self._instance, f"value.{job}.{agent}"))
        size = words.amount(present(self._instance, f"size.{job}.{agent}"))
        return f"on {words.agent(agent)} it {words.pair_worth} {value} and takes {size}{self._over_all_periods}"

    def _load(self, limit: int) -> str:
        amount = present(self._instance, f"capacity.{limit}")
        slack = self._plan.slack[limit - 1]
        limits = self._words.limits
        side = "spare" if slack > 0 else "over"
        state = f"{figure(abs(slack))} {side}" if slack else "full"
        return f"{figure(minus(amount, slack))} of {limits.amount(limit, amount)} ({state})"

    def _gain_of(self, agent: int) -> int:
        instance = self._instance
        held = self._held[agent]
        opening = instance.scaled_opening_costs
        paid = int(opening[agent - 1]) if held and opening is not None else 0
        return sum(instance.sign * int(instance.scaled_values[agent - 1, job - 1]) for job in held) - paid

    def _value_of(self, agent: int) -> str:
        figure = self._words.value(self._instance.objective(self._gain_of(agent)))
        return figure if self._instance.scaled_opening_costs is None else f"{figure} with its opening cost"


def _comes_to(measure: Measure, total: Number) -> str:
    return f"{isolated(measure.name)} comes to {figure(total)} {isolated(measure.unit)}".strip()
