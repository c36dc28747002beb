"""Compare: two to five plans side by side."""

from dataclasses import dataclass
from typing import Self

from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import MAX_COMPARED, split_reference
from elbowroom_app.views.rows import Row, rows_of


@dataclass(frozen=True)
class ComparedJob:
    name: str
    agents: list[str]  # In each plan

    @property
    def differs(self) -> bool:
        return len(set(self.agents)) > 1


@dataclass(frozen=True)
class ComparePage:
    rows: list[Row]
    pairs: list[tuple[str, str]]  # The page's own query
    left_out: int
    jobs: list[ComparedJob]
    differing: int
    every_job: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun, references: list[str], every_job: bool) -> Self:
        """A single plan is compared with the best one."""
        references, words = list(dict.fromkeys(references)), Words(run.instance)
        if len(references) == 1:
            references = list(dict.fromkeys([*run.result.anchor.ids, *references]))
        plans = [service.plans.under(run, *split_reference(each))[0] for each in references[:MAX_COMPARED]]
        by_job = enumerate(zip(*(plan.assignment for plan in plans), strict=True), 1)
        jobs = [ComparedJob(words.job(job), [words.agent(agent) for agent in agents]) for job, agents in by_job]
        return cls(
            rows=rows_of(run, plans, plans[0] if plans else None),
            pairs=[("plan", reference) for reference in references[:MAX_COMPARED]],
            left_out=max(0, len(references) - MAX_COMPARED),
            jobs=[job for job in jobs if every_job or job.differs],
            differing=sum(job.differs for job in jobs),
            every_job=every_job,
        )
