"""From an address back to the outcome that it shows. `links.py` makes such addresses."""

from collections.abc import Iterable
from urllib.parse import parse_qsl

from elbowroom.analysis.first_plan import has_goals
from elbowroom.analysis.moves import moved_jobs
from elbowroom.analysis.premises import premises_in
from elbowroom.model.errors import InputError, quoted
from elbowroom.query.language import Query
from elbowroom.query.terms.term import Control
from elbowroom_app.errors import NotFound
from elbowroom_app.services.first_plan import settled_under_goals
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.gain import GainView
from elbowroom_app.views.links import SAVED
from elbowroom_app.views.outcome import OutcomeView

# The parameters that name the option which a plan was opened from. Links of earlier releases have the second.
OPTION_PARAMETERS = (SAVED, "scenario")


def outcome_at(service: Service, run: LoadedRun, plan_id: str, parameters: Iterable[tuple[str, str]]) -> OutcomeView:
    """`parameters` are the plan's premises, and perhaps its option. A link outlives the option that it names."""
    option_key = None
    terms = []
    for name, text in parameters:
        if name in OPTION_PARAMETERS:
            option_key = text
        else:
            terms.append((name, text))
    query = Query.parse(terms, run.instance)
    if controls := query.only(Control).terms:
        raise InputError(f"{quoted(controls[0].key)} does not apply to a single plan.")
    return OutcomeView(run, service.options.proposal(run, plan_id, premises_in(query), option_key))


def outcome_of(service: Service, run: LoadedRun, reference: str) -> OutcomeView:
    """A reference is the end of a plan's address: its id, and then any parameters."""
    plan_id, _, parameters = reference.partition("?")
    return outcome_at(service, run, plan_id, parse_qsl(parameters, keep_blank_values=True))


def approved_outcome(service: Service, run: LoadedRun) -> OutcomeView | None:
    approved = service.options.approved(run)
    return None if approved is None else OutcomeView(run, approved)


def best_outcome(service: Service, run: LoadedRun) -> OutcomeView | None:
    """What the Plan tab shows while no plan is approved."""
    plan_id = best_plan_id(run, GainView.of(service, run))
    return outcome_of(service, run, plan_id) if plan_id else None


def outcome_put_forward(service: Service, run: LoadedRun, reference: str = "") -> OutcomeView:
    """The one that is referred to, or else the approved one, or else the first under the goals, or the closest."""
    run = settled_under_goals(service.questions, run)
    if reference:
        return outcome_of(service, run, reference)
    shown = approved_outcome(service, run) or best_outcome(service, run)
    if shown is None:
        raise NotFound("This run has no plan to show.")
    return shown


def best_plan_id(run: LoadedRun, gain: GainView | None) -> str | None:
    """More plans may tie for best than a list holds, and one of the others may move fewer jobs."""
    best = run.result.anchor_plan
    origin = run.result.origin
    if best is None or origin is None:
        return None
    if gain is None or not gain.steps or has_goals(run.instance):  # The search under the goals settles its own ties.
        return best.id
    last = gain.steps[-1]
    is_a_tie = (last.objective, last.unplaced) == (best.objective, best.unplaced)
    is_nearer = last.moves < len(moved_jobs(origin, best))
    return last.plan_id if is_a_tie and is_nearer else best.id
