"""Limits in the reader's words, each in its own unit. Limits count from 1."""

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS, SIZE
from elbowroom.query.wording import Amount
from elbowroom_app.language.figures import figure, listed, plural


class LimitWords:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._units = {measure.name: isolated(measure.unit) for measure in instance.all_measures}
        # With capacities alone, overloads have one unit and one meaning, and so may be added up in a sentence.
        self.only_capacities = not instance.extra_limits

    def name(self, number: int) -> str:
        return isolated(self._instance.limit_names[number - 1])

    def unit(self, number: int) -> str:
        """In the plural. Empty where there is none."""
        measure = self._instance.limits[number - 1].measure
        return plural(self._instance.nouns.job) if measure == JOBS else self._units[measure]

    def amount(self, number: int, amount: Amount, adjective: str = "") -> str:
        """ "3 units", "1 more hour", "4 more m of Scaffold"."""
        measure, unit = self._instance.limits[number - 1].measure, self.unit(number) or "units"
        if figure(amount) == "1" and measure == JOBS:
            unit = self._instance.nouns.job
        elif figure(amount) == "1" and unit.endswith("s") and len(unit) > 3 and unit.islower():
            unit = unit[:-1]
        of_what = "" if measure in (SIZE, JOBS) else f"of {isolated(measure)}"
        return " ".join(filter(None, [figure(amount), adjective, unit, of_what]))

    def who(self, number: int) -> str:
        limit, agents = self._instance.limits[number - 1], self._instance.agents
        if len(limit.agents) == 1:
            return isolated(agents[limit.agents[0]]) + (f" ({isolated(limit.name)})" if limit.name else "")
        if limit.name:
            return isolated(limit.name)
        if len(limit.agents) == len(agents):
            return f"all {plural(self._instance.nouns.agent)} together"
        return f"{listed((isolated(agents[agent]) for agent in limit.agents), 4)} together"

    def statement(self, number: int) -> str:
        """ "North has at most 16 hours"."""
        limit = self._instance.limits[number - 1]
        amount, who = self.amount(number, self._instance.amount(limit.amount)), self.who(number)
        verb = "have" if who.endswith(" together") else "has"
        side = "at least" if limit.is_minimum else "at most"
        return f"{who} {verb} {side} {amount}{', if used' if limit.if_used else ''}"

    def needed(self, number: int, amount: Amount) -> str:
        """What would make good a breach: "2 more hours on North"."""
        if self._instance.limits[number - 1].is_minimum:
            return f"{self.amount(number, amount)} off the minimum on {self.who(number)}"
        return f"{self.amount(number, amount, 'more')} on {self.who(number)}"

    def breach(self, number: int, amount: Amount) -> str:
        side = "under the minimum" if self._instance.limits[number - 1].is_minimum else "over"
        return f"{self.amount(number, amount)} {side} on {self.who(number)}"

    def spare(self, number: int, amount: Amount) -> str:
        side = "above the minimum" if self._instance.limits[number - 1].is_minimum else "spare"
        return f"{self.amount(number, amount)} {side} on {self.who(number)}"
