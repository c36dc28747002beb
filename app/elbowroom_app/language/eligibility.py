"""Tells a job why an agent is not open to it: "P07 is only for MEng students."

No formula is taken apart. A sentence is proposed from the cells that a failed condition reads, and is used only if it
holds for every job that meets the condition. It quotes what the agent's cell demands, and never a job's cell.
"""

import re
from decimal import Decimal

from elbowroom.formats.notation import is_number, mark_of
from elbowroom.model.cell_values import cell_text, comparable, values_of_cells
from elbowroom.model.columns import Ban, Column, Side, column_reference
from elbowroom.model.direction import isolated
from elbowroom_app.language.figures import figure, listed
from elbowroom_app.language.words import Words

_SAYS_FOR_WHOM = re.compile(r"\b(only|for|open to|restricted to)\b", re.IGNORECASE)
_MAX_VALUES = 6
_MAX_HEADINGS = 3
# With more different cells than this for each job, a column may tell who a job is, as an ID or a surname does.
_MAX_VARIETY = 0.75


class Eligibility:
    """Jobs and agents count from 0."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._instance = words.instance
        self._names = {comparable(name) for name in (*self._instance.jobs, *self._instance.agents)}
        self._values: dict[str, list[dict[str, str]]] = {}

    def why_not(self, job: int, agent: int) -> str:
        name = self._words.agent(agent + 1)
        bans = [ban for ban in self._instance.bans if ban.pairs[agent, job] and not ban.is_blank_value]
        for ban in bans:
            if whom := self._for_whom(ban, job, agent):
                return f"{name} is only for {whom}."
        headings = dict.fromkeys(isolated(column.heading) for ban in bans for column in self._read_by(ban, "job"))
        if 0 < len(headings) <= _MAX_HEADINGS:
            return f"{name} is not open to you, by a rule on your {listed(headings)}."
        return f"{name} is not open to you."

    def _read_by(self, ban: Ban, side: Side) -> list[Column]:
        """Without a column of names, and without those of a grid, whose headings are names."""
        instance = self._instance
        columns = instance.job_columns if side == "job" else instance.agent_columns
        names = instance.jobs if side == "job" else instance.agents
        return [
            column
            for column in columns
            if column_reference(side, column.heading) in ban.condition.columns
            and comparable(column.heading) not in self._names
            and tuple(map(cell_text, column.cells)) != names
        ]

    def _for_whom(self, ban: Ban, job: int, agent: int) -> str:
        may_have_it = ~ban.pairs[agent] | self._instance.allowed[agent]  # An exception may have been made by hand.
        others = may_have_it.nonzero()[0].tolist()
        of_jobs = self._read_by(ban, "job")
        of_agents = self._read_by(ban, "agent")
        if len(of_jobs) != 1 or not others:
            return ""
        for demand in of_agents:
            whom = self._by_kind(of_jobs[0], demand, job, agent, others)
            whom = whom or self._by_amount(of_jobs[0], demand, job, agent, others)
            if whom:
                return whom
        return ""

    def _by_kind(self, own: Column, demand: Column, job: int, agent: int, others: list[int]) -> str:
        wanted = {comparable(item): item.strip() for item in re.split("[,;]", cell_text(demand.cells[agent]))}
        wanted.pop("", None)
        if not 0 < len(wanted) <= _MAX_VALUES or not self._names.isdisjoint(wanted):
            return ""
        if len(set(own.cells)) > _MAX_VARIETY * len(own.cells):
            return ""
        if own.heading not in self._values:
            self._values[own.heading] = values_of_cells(own.cells)
        values = self._values[own.heading]
        if wanted.keys() & values[job].keys() or not all(wanted.keys() & values[other].keys() for other in others):
            return ""

        kinds = listed(map(isolated, wanted.values()), _MAX_VALUES, joiner="or")
        are_lists = any(len(each) > 1 for each in values)
        are_words = not any(is_number(kind) or mark_of(kind) is not None for kind in wanted.values())
        if are_words and not are_lists and _SAYS_FOR_WHOM.search(demand.heading):
            return f"{kinds} {self._words.job_nouns}"
        if are_lists:
            return f"{self._words.job_nouns} with {kinds} among their {isolated(own.heading)}"
        return f"{self._words.job_nouns} whose {isolated(own.heading)} is {kinds}"

    def _by_amount(self, own: Column, demand: Column, job: int, agent: int, others: list[int]) -> str:
        bound = demand.cells[agent]
        amount = own.cells[job]
        amounts = [cell for other in others if isinstance(cell := own.cells[other], Decimal)]
        if not isinstance(bound, Decimal) or not isinstance(amount, Decimal) or len(amounts) < len(others):
            return ""
        if amount < bound <= min(amounts):
            side = "at least"
        elif amount > bound >= max(amounts):
            side = "at most"
        else:
            return ""
        return f"{self._words.job_nouns} whose {isolated(own.heading)} is {side} {figure(bound)}"
