"""The warning that a plan brings back jobs that had withdrawn, or agents that had closed.

A next version's file may well still list them, and a run's best plan knows nothing of a withdrawal.
"""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.plan import teams_of
from elbowroom.query.language import Query
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.loosenings import Drop
from elbowroom_app.language.private_pages import names
from elbowroom_app.views.links import address
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.publishing.addresses import publish_path
from elbowroom_app.views.publishing.published import Earlier


@dataclass(frozen=True)
class Comeback:
    text: str
    link: str  # To the plan without them that moves the fewest

    @classmethod
    def of(cls, shown: OutcomeView, earlier: Earlier) -> Self | None:
        instance = shown.run.instance
        outcome = shown.outcome
        withdrawn = {page.name for page in earlier.pages.values() if page.side == "job" and page.has_left}
        jobs = {}
        for number, name in enumerate(instance.jobs, 1):
            if name in withdrawn and number not in outcome.dropped:
                jobs[number] = name
        used = {agent for team in teams_of(outcome.plan) for agent in team}
        agents = {}
        for number, name in enumerate(instance.agents, 1):
            if name in earlier.closed and number in used:
                agents[number] = name
        if not jobs and not agents:
            return None

        sentences = []
        if jobs:
            sentences.append(f"This plan brings back {names(jobs.values())}, who had withdrawn.")
        if agents:
            sentences.append(f"This plan gives {shown.words.job_nouns} to {names(agents.values())}, which had closed.")
        sentences.append("The problem still lists them.")
        pairs = outcome.premises.query.only(Drop, Close).pairs()
        pairs += [(Drop.name, str(number)) for number in jobs]
        pairs += [(Close.name, str(number)) for number in agents]
        link = address(f"{publish_path(shown.run)}/withdrawal", Query.parse(pairs, instance, "answer"))
        return cls(" ".join(sentences), link)
