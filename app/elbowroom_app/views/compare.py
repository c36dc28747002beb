"""Compare: two to five plans or scenarios side by side."""

from dataclasses import dataclass
from typing import Self

from elbowroom.query.language import Query
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, Scenario
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import Badge
from elbowroom_app.views.decision import plan_title
from elbowroom_app.views.links import MAX_COMPARED, UNNAMED, split_reference
from elbowroom_app.views.rows import Row, rows_of
from elbowroom_app.views.scenarios import ScenarioView, scenario_views


@dataclass(frozen=True)
class ComparedJob:
    name: str
    agents: list[str]  # In each plan

    @property
    def differs(self) -> bool:
        return len(set(self.agents)) > 1


@dataclass(frozen=True)
class Compared:
    title: str
    row: Row
    assumptions: list[str]
    badge: Badge | None = None  # A scenario's


@dataclass(frozen=True)
class ComparePage:
    columns: list[Compared]
    pairs: list[tuple[str, str]]  # The page's own query
    left_out: int
    planless: list[ScenarioView]
    searching: bool
    jobs: list[ComparedJob]
    differing: int
    every_job: bool

    @classmethod
    def of(
        cls,
        service: Service,
        run: LoadedRun,
        references: list[str],
        keys: list[str],
        options: list[str],
        every_job: bool,
        admit: Admission,
    ) -> Self:
        """Plans, scenarios by key, and queries. A single one is compared with the plan in use, or else the best."""
        references, keys, words = list(dict.fromkeys(references)), list(dict.fromkeys(keys)), Words(run.instance)
        if len(references) + len(keys) + len(options) == 1 and (origin := run.result.origin):
            first = origin.id if references != [origin.id] else run.result.anchor.ids[0]
            references = list(dict.fromkeys([first, *references]))
        pairs = [*(("plan", each) for each in references), *(("scenario", each) for each in keys)]
        pairs += [("option", each) for each in options]
        shown = pairs[:MAX_COMPARED]
        names = {(star.plan_id, star.what_if): star.name for star in service.shortlists.stars(run)}
        columns = []
        for reference in (text for kind, text in shown if kind == "plan"):
            plan = service.plans.under(run, *split_reference(reference))[0]
            title = names.get((plan.id, plan.what_if)) or (
                f"Plan {plan.id[:6]}" if plan.what_if else plan_title(run, plan)
            )
            columns.append(Compared(title, rows_of(run, [plan])[0], words.assumptions(plan)))
        scenarios = [service.scenarios.get(run, text) for kind, text in shown if kind == "scenario"]
        queries = [Query.parse(text, run.instance, "answer") for kind, text in shown if kind == "option"]
        scenarios += [
            Scenario(UNNAMED, f"Option {place}", str(query), run.record.created_at)
            for place, query in enumerate(queries, 1)
        ]
        views = scenario_views(service, run, scenarios, admit)
        columns += [Compared(each.scenario.name, each.row, each.assumptions, each.badge) for each in views if each.row]
        by_job = enumerate(zip(*(each.row.plan.assignment for each in columns), strict=True), 1)
        jobs = [ComparedJob(words.job(job), [words.agent(agent) for agent in agents]) for job, agents in by_job]
        return cls(
            columns=columns,
            pairs=shown,
            left_out=len(pairs) - len(shown),
            planless=[each for each in views if not each.row],
            searching=any(each.searching for each in views),
            jobs=[job for job in jobs if every_job or job.differs],
            differing=sum(job.differs for job in jobs),
            every_job=every_job,
        )
