"""A draw, step by step, with HiGHS alone: the peer of `draws.py`.

It keeps one model and only changes its costs and bounds. It starts each search from the plan in hand, and skips every
step whose outcome that plan already shows.
"""

import highspy
import numpy as np

from elbowroom.analysis.demands import agents_of, standing_of
from elbowroom.model.highs_model import highs_model, highs_with
from elbowroom.model.linear_form import NO_COLUMN
from elbowroom.model.plan import Assignments
from elbowroom.query.criteria import Criteria
from elbowroom.query.lottery import Lottery
from elbowroom.query.program_keys import LinearKey
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm


class HighsDraw:
    """Making it builds the model, which is not timed."""

    def __init__(self, criteria: Criteria, lottery: Lottery, **options: bool | float | str) -> None:
        self._instance = criteria.instance
        self._lottery = lottery
        self._form = TaskForm(Task(criteria, 1))
        self._columns = np.arange(len(self._form.upper), dtype=np.int32)
        self._highs = highs_with(highs_model(self._form, np.zeros(0)), mip_rel_gap=0.0, **options)
        self._solution = np.zeros(0)
        self.searches = 0

    def draw(self) -> Assignments:
        for key in self._form.keys:
            assert isinstance(key, LinearKey)
            self._maximise(key.costs)
            self._highs.changeRowBounds(key.row, float(key.costs @ self._solution), np.inf)
        for job in self._lottery.turns:
            self._take_best_value(job)
        for job in self._lottery.turns:
            self._take_agents(job)
        return self._plan

    @property
    def _plan(self) -> Assignments:
        return self._form.plan(self._solution[self._form.pairs] > 0.5)

    def _maximise(self, costs: np.ndarray) -> None:
        self._highs.changeColsCost(len(self._columns), self._columns, costs.astype(float))
        if len(self._solution):
            self._highs.setSolution(len(self._columns), self._columns, self._solution)
        self._highs.run()
        assert self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        self._solution = np.array(self._highs.getSolution().col_value).round()
        self.searches += 1

    def _maximise_over(self, columns: np.ndarray, values: np.ndarray) -> None:
        costs = np.zeros(len(self._columns))
        costs[columns] = values
        self._maximise(costs)

    def _pairs_of(self, job: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Their agents, columns and gains."""
        agents = np.flatnonzero(self._form.column[job] != NO_COLUMN)
        return agents, self._form.column[job, agents], self._instance.arrays.gain[job, agents]

    def _take_best_value(self, job: int) -> None:
        _, columns, gains = self._pairs_of(job)
        most = min(self._instance.places.most[job], len(gains))
        place_worth = most * int(np.ptp(gains)) + int(np.abs(gains).max()) + 1
        merits = gains + place_worth  # One more place outweighs any difference in value.
        if standing_of(self._instance, job, self._plan) != (most, np.sort(gains)[-most:].sum()):
            self._maximise_over(columns, merits)
        merit = float(merits @ self._solution[columns])
        if most > 1 or not merit:
            self._highs.addRow(merit, merit, len(columns), columns.astype(np.int32), merits.astype(float))
            return
        self._fix(columns[merits != merit], 0)
        self._highs.addRow(1, 1, len(columns), columns.astype(np.int32), np.ones(len(columns)))

    def _take_agents(self, job: int) -> None:
        agents, _, gains = self._pairs_of(job)
        places, value = standing_of(self._instance, job, self._plan)
        if self._instance.places.most[job] == 1:
            agents = agents[gains == value]
        left = self._lottery.agents_in_turn(self._instance, job, agents.tolist())
        for _ in range(places):
            # One search finds the first of the agents that the job can still have.
            if left[0] not in agents_of(self._instance, job, self._plan):
                self._maximise_over(self._form.column[job, left], self._preferences(len(left), places))
            own = agents_of(self._instance, job, self._plan)
            first = next(agent for agent in left if agent in own)
            self._fix(self._form.column[job, [first]], 1)
            left = left[left.index(first) + 1 :]

    @staticmethod
    def _preferences(count: int, places: int) -> np.ndarray:
        """Falling so steeply that an earlier agent outweighs all the later ones that the job can have beside it."""
        steps = np.arange(count, 0, -1)
        return steps if places == 1 else 2.0**steps

    def _fix(self, columns: np.ndarray, value: float) -> None:
        bounds = np.full(len(columns), float(value))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), bounds, bounds)
