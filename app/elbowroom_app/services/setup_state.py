"""What the set-up steps have been told. It travels in their address, and is stored with the reading that they make."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from pydantic import TypeAdapter, ValidationError

from elbowroom.model.errors import InputError
from elbowroom_app.services.reading import RENAMES, SETUP, shown_options


@dataclass(frozen=True)
class SetupState:
    """Stored as JSON, so a field may be added but not renamed."""

    options: dict[str, str] = field(default_factory=dict)  # That the file is recognised with, such as roles
    answers: dict[str, str] = field(default_factory=dict)  # Only those that the user changed
    recipe_of: str = ""  # The instance whose recipe the steps start from, where that did not come with the file
    edits_of: str = ""  # The instance whose changes by hand are made again at the end

    @classmethod
    def beside(cls, options: Mapping[str, str]) -> "SetupState":
        """With these options, and the answers that the option `setup` has among them."""
        others = shown_options(options)
        kept = KeptSetup.parse(others.pop(SETUP, ""))
        return replace(kept.state, options=others)

    @classmethod
    def behind(cls, options: Mapping[str, str]) -> "SetupState":
        """As the steps stood when they made a reading with these options. Else as they would start on it."""
        kept = KeptSetup.parse(options.get(SETUP, ""))
        if not kept.is_of_this_file:
            return cls.beside(options)
        renames = {RENAMES: options[RENAMES]} if RENAMES in options else {}  # They may have been answered since.
        return replace(kept.state, options=kept.state.options | renames)

    def as_options(self) -> dict[str, str]:
        """For the grid of roles, which changes the options and hands the rest back. `beside` undoes it."""
        rest = replace(self, options={})
        if rest == SetupState():
            return dict(self.options)
        return self.options | {SETUP: KeptSetup(rest).to_text()}


@dataclass(frozen=True)
class KeptSetup:
    """The option `setup`."""

    state: SetupState = field(default_factory=SetupState)
    is_of_this_file: bool = False  # Else it has only answers, and the options are those beside it.
    conditions: dict[str, str] = field(default_factory=dict)  # These two word the live check.
    choice_values: list[str] = field(default_factory=list)
    said: dict[str, str] = field(default_factory=dict)  # Every gap as it stood, for the steps on the next file

    @classmethod
    def parse(cls, text: str) -> "KeptSetup":
        try:
            return _KEPT.validate_json(text or "{}")
        except ValidationError:
            raise InputError("The set-up's answers in this address cannot be read.") from None

    def to_text(self) -> str:
        return _KEPT.dump_json(self, exclude_defaults=True).decode()

    def for_the_next_file(self) -> Self:
        return replace(self, state=SetupState(answers=self.state.answers), is_of_this_file=False)

    def without_periods(self) -> Self:
        """They then follow the recipe."""
        answers = {name: text for name, text in self.state.answers.items() if not name.startswith("periods")}
        return replace(self, state=replace(self.state, answers=answers))


_KEPT = TypeAdapter(KeptSetup)
