"""What the drop-downs of Ask's forms offer."""

import re
from dataclasses import dataclass, replace
from typing import Self

from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Net
from elbowroom.query.orders.room import Violation
from elbowroom_app.language.figures import capitalised, count
from elbowroom_app.language.goals import goals_on_offer
from elbowroom_app.language.order_form import THEN_BY
from elbowroom_app.language.picks import Pick, Picks
from elbowroom_app.language.words import Words
from elbowroom_app.views.order_fields import OrderFields, totals_to_bound

# Columns are offered until their values have come to so many, or hold so many jobs or agents between them.
_MAX_VALUES = 600
_MAX_HOLDERS = 20_000

Option = tuple[str, str]  # What is sent, and what is shown


@dataclass(frozen=True)
class OptionGroup:
    heading: str
    options: list[Option]


@dataclass(frozen=True)
class SideChoices:
    """Among the jobs, or among the agents."""

    every: str
    groups: list[OptionGroup]  # One for each column that sorts them into kinds
    singles: OptionGroup

    @classmethod
    def of(cls, picks: Picks, noun: str) -> Self:
        groups = []
        values = 0
        holders = 0
        for heading in picks.grouping_headings:
            of_column = sorted(picks.values(heading), key=_in_natural_order)
            its_holders = sum(len(pick.numbers) for pick in of_column)
            if values + len(of_column) > _MAX_VALUES or holders + its_holders > _MAX_HOLDERS:
                continue
            values += len(of_column)
            holders += its_holders
            options = []
            for pick in of_column:
                options.append((",".join(map(str, pick.numbers)), f"{pick.title} ({count(len(pick.numbers), noun)})"))
            groups.append(OptionGroup(f"By {heading}", options))
        singles = [(str(number), name) for number, name in enumerate(picks.names, 1)]
        return cls(f"Every {noun}", groups, OptionGroup(f"One {noun}", singles))


@dataclass(frozen=True)
class FormChoices:
    instance: Instance
    jobs: SideChoices
    agents: SideChoices
    other_limits: list[Option]  # Than the capacities
    measures: list[Option]
    totals: list[Option]

    @classmethod
    def of(cls, instance: Instance) -> Self:
        words = Words(instance)
        limits = [(str(number), name) for number, name in enumerate(words.limits.offered, 1)]
        size = capitalised(instance.size_unit) or "Size"
        measures = {
            JOBS: capitalised(words.job_nouns),
            SIZE: size if instance.periods is None else f"{size}, in each period",
            AGENTS: f"{capitalised(words.agent_nouns)} in use",
        }
        measures |= {measure.name: measure.name for measure in instance.measures if measure.name != JOBS}
        return cls(
            instance=instance,
            jobs=SideChoices.of(words.picks("job"), words.job_noun),
            agents=SideChoices.of(words.picks("agent"), words.agent_noun),
            other_limits=limits[len(instance.agents) :],
            measures=list(measures.items()),
            totals=totals_to_bound(instance, Query()),
        )

    def orders(self, query: Query, typed: dict[str, str]) -> OrderFields:
        """The query's own order is chosen, or else that of a form which was refused."""
        if isinstance(query.order_key, Net | Violation):  # The form asks for a plan that fits.
            query = Query()
        fields = OrderFields.of(self.instance, query, goals_on_offer(self.instance))
        return replace(fields, first=typed.get("order", fields.first), later=typed.get(THEN_BY, fields.later))


def _in_natural_order(pick: Pick) -> str:
    """Year 9 comes before Year 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), pick.value.casefold())
