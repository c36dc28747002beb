"""Whether the approved plan is the published one. The Plan tab and Options tell the owner in a line."""

from dataclasses import dataclass
from typing import Self

from elbowroom.query.language import Query
from elbowroom.query.terms.term import Assumption
from elbowroom_app.language.goal_differences import has_wishes
from elbowroom_app.language.private_pages import day
from elbowroom_app.services.options import Proposal
from elbowroom_app.services.records import LoadedRun, Publication, Viewer
from elbowroom_app.services.service import Service
from elbowroom_app.views.publishing.addresses import publish_path


def is_published(run: LoadedRun, approved: Proposal | None, publication: Publication | None) -> bool:
    """A job that is dropped and one that is left out have the same place in a plan, so its assumptions count too."""
    if approved is None or publication is None or publication.run_key != run.record.key:
        return False
    assumed = Query.parse(publication.plan.query, run.instance, "answer").only(Assumption)
    outcome = approved.outcome
    return publication.plan.plan_id == outcome.plan.id and assumed == outcome.premises.assumptions


@dataclass(frozen=True)
class PublishLine:
    sentence: str
    action: str
    link: str
    is_warning: bool = False
    leads: bool = True  # Otherwise it ends the page.

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self | None:
        """`None` for a guest, and while nothing is approved or published."""
        if run.viewer != Viewer.OWNER:
            return None
        approved = service.options.approved(run)
        publication = service.publishing.latest(run)
        link = publish_path(run)
        if publication is None:
            return cls._unpublished(run) if approved else None
        when = day(publication.published_at)
        if is_published(run, approved, publication):
            return cls(f"The approved plan was published on {when}.", "Results and links", link)
        if publication.run_key != run.record.key:
            sentence = f"People see the results that another run of this problem published on {when}."
            return cls(sentence, "Update the results", link)
        lead = "The approved plan is not the published one." if approved else "No plan is approved now."
        sentence = f"{lead} People still see the results of {when}."
        return cls(sentence, "Publish again" if approved else "Results and links", link, is_warning=True)

    @classmethod
    def _unpublished(cls, run: LoadedRun) -> Self:
        """Those who named their wishes wait for a result. A team's plan is often never published."""
        if has_wishes(run.instance):
            return cls("The approved plan is not published yet.", "Publish the results", publish_path(run))
        sentence = "You can give everyone a private link to their own part of the approved plan."
        return cls(sentence, "Publish the results", publish_path(run), leads=False)
