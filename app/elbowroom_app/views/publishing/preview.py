"""What publishing the approved plan would tell each job and agent, and publishing it."""

from dataclasses import asdict, dataclass, field
from typing import Self

from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.drawing.reasons import Cause, Reasons
from elbowroom.analysis.drawing.ties import Ties
from elbowroom.analysis.inquiry import Inquiry
from elbowroom.query.language import Query
from elbowroom.query.terms.draws import Priority
from elbowroom.query.terms.limits import Budget, Price
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.targets import Target
from elbowroom_app.errors import Conflict
from elbowroom_app.language.figures import count, listed
from elbowroom_app.language.goals import goal_in_words
from elbowroom_app.language.private_pages import Change, Pages, changes_between, changes_in_words, pages_of, teams_on
from elbowroom_app.language.results import Results
from elbowroom_app.language.telling import results_of
from elbowroom_app.services.options import Proposal
from elbowroom_app.services.records import Admission, LoadedRun, PrivateLink, Publication, PublishedPlan, now
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.publishing.published import Earlier

NOT_APPROVED = "No plan is approved. Approve one, and then publish it."


@dataclass(frozen=True)
class Caution:
    text: str
    action: str = ""
    link: str = ""


@dataclass(frozen=True)
class Preview:
    shown: OutcomeView
    query: Query  # Whose order chose the plan
    earlier: Earlier
    working_on: Inquiry | None = None  # Until all is worked out. The fields below are empty so long.
    results: Results | None = None
    pages: Pages = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)

    @classmethod
    def of(
        cls, service: Service, run: LoadedRun, approved: Proposal | None, admit: Admission, warns_of_ties: bool = True
    ) -> Self:
        if approved is None:
            raise Conflict(NOT_APPROVED)
        shown = OutcomeView(run, approved)
        outcome = approved.outcome
        query = query_for_reasons(service, run, approved)
        earlier = Earlier.of(service, run)

        draw = service.questions.inquired(run, Draw.of(run.instance, query)) if query.draws else None
        blank = Reasons.of(run.instance, query, outcome.batch.assignments[0], draw)
        reasons = service.questions.inquire(run, blank, admit)
        if reasons.failed or not reasons.done:
            is_drawing = reasons.draw is not None and not reasons.draw.done and not reasons.failed
            return cls(shown, query, earlier, working_on=reasons.draw if is_drawing else reasons)
        is_drawn = reasons.draw is not None and reasons.draw.plan_id == outcome.plan.id
        ties = None
        if warns_of_ties and not is_drawn and not reasons.breaks_query:
            ties = service.questions.inquire(run, Ties.of(query), admit)
            if not ties.done:
                return cls(shown, query, earlier, working_on=ties)

        results = results_of(service.sources.of(run), outcome, reasons)
        keeps_the_draw = _builds_on_another_plan(query, earlier, shown)
        priority = query.get(Priority.name) or ""
        pages = pages_of(results, earlier.pages, now(), priority=priority, keeps_the_draw=keeps_the_draw)
        changes = changes_between(teams_on(earlier.pages), teams_on(pages)) if earlier.publication else []
        return cls(shown, query, earlier, None, results, pages, changes, _cautions(shown, results, reasons, ties))

    @property
    def step(self) -> str:
        """What it is working on."""
        if self.working_on is not None and self.working_on.failed:
            return "The search for the reasons failed"
        if isinstance(self.working_on, Draw):
            return "Going through the draw"
        if isinstance(self.working_on, Ties):
            return "Looking for equally good plans"
        return "Working out the reasons"

    @property
    def sentence(self) -> str:
        words = self.shown.words
        if self.earlier.publication is not None:
            return changes_in_words(self.changes, words.job_noun)
        pages = [page for page in self.pages.values() if page.side == "job"]
        explained = sum(bool(page.missed) for page in pages)
        ready = f"The results of {words.jobs(len(pages))} are ready"
        return (
            f"{ready}, {explained:,} of them with reasons for a choice that was missed." if explained else f"{ready}."
        )

    @property
    def goals(self) -> str:
        """That the reasons go by."""
        words = self.shown.words
        keys = self.query.order_keys
        phrases = [f"the {key.phrase(words)}" if key.needs_reference else goal_in_words(words, key) for key in keys]
        return ", then ".join(phrases)

    def publish(self, service: Service, run: LoadedRun, plan_id: str) -> None:
        """`plan_id` is the plan that the owner has seen. To publish the very same again does nothing."""
        plan = self.shown.plan
        if plan_id != plan.id:
            raise Conflict("Another plan has been approved meanwhile. Look at its results before you publish them.")
        if self.results is None:
            raise Conflict("The reasons are still being worked out. Publish once they are done.")
        results = self.results.to_json()
        query = str(as_published(self.query))
        before = self.earlier.publication
        if before is not None and before.run_key == run.record.key:
            is_same_plan = before.plan.plan_id == plan.id and before.plan.query == query
            if is_same_plan and service.publishing.results(before) == results:
                return

        published = PublishedPlan(plan.id, self.shown.title, query, [asdict(change) for change in self.changes])
        publication = Publication(run.record.key, before.number + 1 if before else 1, now(), published)
        links = []
        for whose, page in self.pages.items():
            links.append(PrivateLink(page.side, page.name, page.to_json(), self.earlier.link_keys.get(whose, 0)))
        service.publishing.publish(run, publication, results, links)


def query_for_reasons(service: Service, run: LoadedRun, approved: Proposal) -> Query:
    """A plan that does not fit is held against those that go no further beyond the limits, and not against all."""
    query = service.draws.query_behind(run, approved)
    if query.draws or query.has(Budget, Price, Target):
        return query
    return query.changed(run.instance, {"budget": approved.outcome.plan.violation})


def as_published(query: Query) -> Query:
    """Without what may cease to exist, such as the plan in use, so that it can always be read again."""
    return query.without_draw().without(Near)


def _builds_on_another_plan(query: Query, earlier: Earlier, shown: OutcomeView) -> bool:
    """Whether a draw behind the earlier results still decided most of these."""
    is_the_same = earlier.publication is not None and earlier.publication.plan.plan_id == shown.plan.id
    return is_the_same or query.has(Near)


def _cautions(shown: OutcomeView, results: Results, reasons: Reasons, ties: Ties | None) -> list[Caution]:
    words = shown.words
    cautions = []
    if shown.broken:
        cautions.append(Caution(f"This plan does not keep to: {listed(shown.broken)}."))
    elif not shown.plan.feasible:
        cautions.append(Caution(f"This plan {words.overrun(shown.plan)}."))

    is_beaten = any(reason.cause == Cause.BETTER for reason in reasons.reasons)
    if is_beaten or (ties is not None and ties.first_is_proven and not reasons.is_first):
        cautions.append(Caution("Another plan does better on the goals, and the reasons say so where that matters."))
    elif ties is not None and ties.affected and reasons.is_first:
        who = f"{'' if ties.status == 'proven' else 'at least '}{words.jobs(len(ties.affected))}"
        text = f"Equally good plans give {who} a better or a worse result, and no draw chose among them."
        cautions.append(Caution(text, "Make a draw", _draw_link(shown)))
    elif ties is not None and ties.status != "proven":
        text = "Other plans may be as good as this one, and no draw chose among them."
        cautions.append(Caution(text, "Make a draw", _draw_link(shown)))
    if reasons.draw is not None and not reasons.is_drawn:
        cautions.append(Caution("It is not proven that the draw picks this plan, so no reason rests on the draw."))

    unproven = sum(not missed.is_proven for job in results.jobs for missed in job.missed)
    if unproven:
        are = "is" if unproven == 1 else "are"
        cause = (
            "the plan itself breaks a limit or a condition" if reasons.breaks_query else "the search ran out of time"
        )
        cautions.append(Caution(f"{count(unproven, 'reason')} {are} not proven, since {cause}. Each says so."))
    return cautions


def _draw_link(shown: OutcomeView) -> str:
    option = shown.saved
    has_premises = bool(shown.outcome.premises.query.terms)
    is_own_question = option is not None and (option.is_scenario or has_premises)
    return address(f"{run_path(shown.run)}/draw", saved=option.key if option and is_own_question else None)
