"""The JSON of a preview, of what is published, and of a withdrawal."""

from dataclasses import asdict
from typing import Any

from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.documents import moment
from elbowroom_app.views.option_documents import outcome_json
from elbowroom_app.views.publishing.comeback import Comeback
from elbowroom_app.views.publishing.preview import Preview
from elbowroom_app.views.publishing.published import LinkRow, Published
from elbowroom_app.views.publishing.standing import is_published
from elbowroom_app.views.publishing.withdrawal import Withdrawal


def preview_json(preview: Preview) -> dict[str, Any]:
    inquiry = preview.working_on
    progress = None
    if inquiry is not None:
        progress = {"text": preview.step, "steps_done": inquiry.steps_done, "steps": inquiry.steps}
    comeback = Comeback.of(preview.shown, preview.earlier)
    warnings = [comeback.text] if comeback else []
    warnings += [caution.text for caution in preview.cautions]
    return {
        "done": inquiry is None,
        "progress": progress,
        "plan": preview.shown.plan.id,
        "warnings": warnings,
        "changes": [asdict(change) for change in preview.changes],
        "results": preview.results.to_json() if preview.results else None,
    }


def publication_json(service: Service, run: LoadedRun, origin: str) -> dict[str, Any]:
    publication = service.publishing.own(run)
    published = Published.of(service, publication)
    return {
        "number": publication.number,
        "published_at": moment(publication.published_at),
        "plan": publication.plan.plan_id,
        "query": publication.plan.query,
        "is_approved": is_published(run, service.options.approved(run), publication),
        "changes": publication.plan.changes,
        "links": [_link_json(link, origin) for link in published.links],
        "results": service.publishing.results(publication),
    }


def withdrawal_json(withdrawal: Withdrawal) -> dict[str, Any]:
    shown = withdrawal.shown
    sentences = [withdrawal.sentence, withdrawal.how_sure, withdrawal.left_out]
    sentences += [part.text for part in (withdrawal.comeback, withdrawal.vacancies) if part]
    return {
        "done": not withdrawal.is_searching,
        "status": withdrawal.status,
        "query": str(withdrawal.query),
        "sentences": [text for text in sentences if text],
        "plan": shown.plan.id if shown else None,
        "changes": [asdict(change) for change in withdrawal.changes],
        "outcome": outcome_json(shown) if shown else None,
    }


def _link_json(link: LinkRow, origin: str) -> dict[str, Any]:
    url = origin + link.path if link.path else None
    return {"key": link.key, "side": link.page.side, "name": link.page.name, "url": url}
