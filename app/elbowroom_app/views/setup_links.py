"""Puts the state of the set-up steps into an address or a form, and takes it out again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from elbowroom_app.services.reading import WITHOUT
from elbowroom_app.services.records import Upload
from elbowroom_app.services.setup_state import SetupState
from elbowroom_app.views.links import address

_ANSWER = "a."
_OPTION = "o."


def state_pairs(state: SetupState) -> list[tuple[str, str]]:
    pairs = [(_OPTION + name, text) for name, text in state.options.items()]
    pairs += [(_ANSWER + name, text) for name, text in state.answers.items()]
    if state.recipe_of:
        pairs.append(("recipe_of", state.recipe_of))
    if state.edits_of:
        pairs.append(("edits_of", state.edits_of))
    return pairs


def state_in(fields: Mapping[str, str]) -> SetupState:
    return SetupState(
        options=starting_with(_OPTION, fields),
        answers=starting_with(_ANSWER, fields),
        recipe_of=fields.get("recipe_of", ""),
        edits_of=fields.get("edits_of", ""),
    )


def starting_with(prefix: str, fields: Mapping[str, str]) -> dict[str, str]:
    return {name.removeprefix(prefix): text for name, text in fields.items() if name.startswith(prefix)}


def steps_address(upload_id: str, state: SetupState, step: int = 1, **others: Any) -> str:
    return address(f"/uploads/{upload_id}/setup", [("step", step), *state_pairs(state)], **others)


def grid_address(upload_id: str, given: Upload, state: SetupState) -> str:
    """Roles do not go with a recipe, so the grid shows the file without one."""
    options = dict(state.options)
    if "recipe" in given.options:
        options["recipe"] = WITHOUT
    return address(f"/uploads/{upload_id}", replace(state, options=options, recipe_of="").as_options().items())
