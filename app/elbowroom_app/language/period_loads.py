"""How full a plan's agents are in each period. A total would hide that one week is over while another is empty."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from elbowroom.model.direction import isolated
from elbowroom.model.plan import Plan
from elbowroom_app.language.figures import count, figure, listed
from elbowroom_app.language.words import Words

_MOST_PERIODS = 8
_MOST_AGENTS = 3


class _Load(NamedTuple):
    agent: int
    period: int
    capacity: Decimal
    spare: Decimal

    @property
    def used(self) -> Decimal:
        return self.capacity - self.spare

    @property
    def fullness(self) -> tuple[Decimal, Decimal]:
        """What is over comes first. An agent who is away has nothing spare, and yet is not full."""
        share = self.used / self.capacity if self.capacity else Decimal(0)
        return max(-self.spare, Decimal(0)), share


class PeriodLoads:
    """Agents and periods count from 1. With no `periods`, it speaks of all."""

    def __init__(self, words: Words, plan: Plan, periods: Sequence[int]) -> None:
        self._words = words
        self._instance = words.instance
        self._plan = plan
        self._periods = list(periods or range(1, len(words.instance.period_names) + 1))

    def of_agent(self, agent: int, is_brief: bool) -> str:
        """What follows "takes"."""
        loads = [self._load(agent, period) for period in self._periods]
        if len(loads) <= (1 if is_brief else _MOST_PERIODS):
            return listed((f"{self._used(load)} in {self._period(load.period)}" for load in loads), _MOST_PERIODS)
        fullest = max(loads, key=lambda load: load.fullness)
        over = sum(load.spare < 0 for load in loads)
        how_often = f", one of {count(over, 'period')} that are over" if over > 1 else ""
        return f"{self._used(fullest)} when fullest, in {self._period(fullest.period)}{how_often}"

    def of_all(self) -> str:
        """Sentences, the first of which follows "In the best plan,"."""
        words = self._words
        closed = {agent + 1 for agent in self._instance.assumed.closed}
        agents = [agent for agent in range(1, len(self._instance.agents) + 1) if agent not in closed]
        if not agents:
            return f"every {words.agent_noun} is closed."
        by_agent = [[self._load(agent, period) for period in self._periods] for agent in agents]
        peaks = [max(loads, key=lambda load: load.fullness) for loads in by_agent]
        fullest = sorted(peaks, key=lambda load: load.fullness, reverse=True)[:_MOST_AGENTS]
        parts = [
            f"{words.agent(load.agent)} in {self._period(load.period)} with {self._used(load)}" for load in fullest
        ]
        sentences = [f"the fullest {'is' if len(parts) == 1 else 'are'} {listed(parts)}."]

        at_the_limit = sum(load.spare <= 0 < load.used for load in peaks)
        if at_the_limit > _MOST_AGENTS:
            when = " in some period" if len(self._periods) > 1 else ""
            sentences.append(f"{words.agents(at_the_limit)} have nothing spare{when}.")
        return " ".join(filter(None, [*sentences, self._roomiest(by_agent), self._room_left(by_agent)]))

    def _roomiest(self, by_agent: list[list[_Load]]) -> str:
        words = self._words
        tightest = [min(loads, key=lambda load: load.spare) for loads in by_agent]
        with_room = sorted((load for load in tightest if load.spare > 0), key=lambda load: load.spare, reverse=True)
        if not with_room:
            return ""
        when = "throughout" if len(self._periods) > 1 else f"in {self._period(self._periods[0])}"
        parts = (f"{words.agent(load.agent)} has {words.amount(load.spare)}" for load in with_room)
        return f"With room {when}, {listed(parts, rest='others have some')}."

    def _room_left(self, by_agent: list[list[_Load]]) -> str:
        """One agent's overload takes nothing from another's room."""
        spare = {
            period: sum((max(loads[place].spare, Decimal(0)) for loads in by_agent), Decimal(0))
            for place, period in enumerate(self._periods)
        }
        said = {period: f"{self._words.amount(amount)} in {self._period(period)}" for period, amount in spare.items()}
        if len(spare) <= _MOST_PERIODS:
            return f"The room left is {listed(said.values(), _MOST_PERIODS)}."
        least, *_, most = sorted(spare, key=lambda period: spare[period])
        return f"The room left runs from {said[least]} to {said[most]}."

    def _load(self, agent: int, period: int) -> _Load:
        number = int(self._instance.capacity_numbers[agent - 1, period - 1])
        capacity = self._instance.exact_amount(self._instance.limits[number].amount)
        return _Load(agent, period, capacity, Decimal(str(self._plan.slack[number])))

    def _used(self, load: _Load) -> str:
        used = f"{figure(load.used)} of {self._words.amount(load.capacity)}"
        if load.spare:
            return f"{used} ({figure(abs(load.spare))} {'spare' if load.spare > 0 else 'over'})"
        return f"{used} (full)" if load.capacity else used

    def _period(self, period: int) -> str:
        return isolated(self._instance.period_names[period - 1])
