"""The places that a withdrawal frees, and the jobs that would rather have them."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.drawing.reasons import better_choices
from elbowroom_app.language.private_pages import Change, names
from elbowroom_app.views.outcome import OutcomeView


@dataclass(frozen=True)
class Vacancies:
    text: str
    may_be_of_use: bool

    @classmethod
    def of(cls, shown: OutcomeView, changes: list[Change]) -> Self | None:
        instance = shown.outcome.instance
        lost = Counter(agent for change in changes for agent in change.before)
        lost.subtract(agent for change in changes for agent in change.after)
        closed = shown.outcome.premises.assumed.closed
        freed = {agent: name for agent, name in enumerate(instance.agents) if lost[name] > 0 and agent not in closed}
        if not freed:
            return None

        wishes = better_choices(instance, shown.outcome.batch.assignments[0])
        # The others' values may be money, which is no wish.
        would = "would rather have" if shown.choices else "would do better with"
        sentences = [f"That frees room in {names(freed.values())}."]
        for agent, name in freed.items():
            jobs = [instance.jobs[job] for job, wished in wishes if wished == agent]
            if jobs:
                sentences.append(f"{shown.words.jobs(len(jobs))} {would} {names([name])}: {names(jobs)}.")
        is_wanted = len(sentences) > 1
        if not is_wanted:
            sentences.append(f"No {shown.words.job_noun} {would} it.")
        # Under a shared limit or a rule, one that leaves can make room elsewhere too.
        return cls(" ".join(sentences), is_wanted or (bool(wishes) and not shown.run.instance.has_only_capacities))
