"""What the drop-downs of Ask's forms offer."""

import re
from dataclasses import dataclass
from typing import Self

from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom_app.language.figures import capitalised, count
from elbowroom_app.language.picks import Pick, Picks
from elbowroom_app.language.words import Words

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
    jobs: SideChoices
    agents: SideChoices
    other_limits: list[Option]  # Than the capacities
    measures: list[Option]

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
            jobs=SideChoices.of(words.picks("job"), words.job_noun),
            agents=SideChoices.of(words.picks("agent"), words.agent_noun),
            other_limits=limits[len(instance.agents) :],
            measures=list(measures.items()),
        )


def _in_natural_order(pick: Pick) -> str:
    """Year 9 comes before Year 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), pick.value.casefold())
