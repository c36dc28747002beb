"""The columns that the owner shares, as a request names them."""

from difflib import get_close_matches
from typing import Any

from starlette.datastructures import FormData

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.sharing import Headings

_SHAPE = 'shared_columns must be an object with lists of headings, such as {"jobs": ["Client"], "agents": []}.'


def headings_in_json(given: Any, instance: Instance, shared: Headings) -> Headings:
    """A side that is left out stays as it is in `shared`."""
    if not isinstance(given, dict) or not given.keys() <= {"jobs", "agents"}:
        raise InputError(_SHAPE)
    known = Headings.of(instance)
    jobs = _checked(given.get("jobs", list(shared.jobs)), known.jobs, "jobs")
    agents = _checked(given.get("agents", list(shared.agents)), known.agents, "agents")
    return Headings(jobs, agents)


def headings_in_form(form: FormData, instance: Instance) -> Headings:
    """A tick box sends its column's position, since a browser may alter the line breaks in a heading."""
    known = Headings.of(instance)
    return Headings(_ticked(form, "jobs", known.jobs), _ticked(form, "agents", known.agents))


def _checked(headings: Any, known: tuple[str, ...], side: str) -> tuple[str, ...]:
    if not isinstance(headings, list) or not all(isinstance(heading, str) for heading in headings):
        raise InputError(_SHAPE)
    existing = set(known)
    for heading in headings:
        if heading not in existing:
            nearest = get_close_matches(heading[:200], known, n=1)
            hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
            raise InputError(f"The {side} have no column {quoted(heading)}.{hint}")
    return tuple(headings)


def _ticked(form: FormData, side: str, known: tuple[str, ...]) -> tuple[str, ...]:
    positions = {sent for sent in form.getlist(side) if isinstance(sent, str)}
    return tuple(heading for position, heading in enumerate(known) if str(position) in positions)
