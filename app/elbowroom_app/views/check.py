"""The live check: a problem read back in words, beside the set-up steps and before a run."""

import re
from dataclasses import dataclass, field, replace
from typing import Self

from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport, OpenQuestions
from elbowroom.formats.setup.sentences import Setup
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.language.live_check import LiveCheck, live_check
from elbowroom_app.language.summary import understood
from elbowroom_app.services.setup_state import KeptSetup

# Why the goal is what it is. Programs have always had that among the warnings.
_ONLY_NOTES = (": maximising.", ": minimising.")
# The reader's messages serve the API too, so a few end with the option that would help.
_ADVICE_FOR_A_PAGE = {
    r"say so with (the option forbidden|forbidden=\S+)\.$": "say so below the marked-up sheet.",
    r"choose unassigned=\w+(, or unassigned=.*)?\.$": "say so in the set-up.",
}


@dataclass(frozen=True)
class CheckView:
    understood: str = ""
    lines: LiveCheck | None = None
    doubts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, instance: Instance, report: ImportReport, wording: Setup | KeptSetup) -> Self:
        """A label that matched nothing is also a warning or a doubt, and is said only once."""
        lines = live_check(instance, report, wording.conditions, wording.choice_values)
        doubted = [doubt.text for doubt in report.doubts]
        others = [_in_page_words(text) for text in report.other_warnings if text not in lines.unmatched]
        return cls(
            understood=understood(instance, is_unlimited(instance, report)),
            lines=replace(lines, unmatched=[text for text in lines.unmatched if text not in doubted]),
            doubts=doubted,
            warnings=[text for text in others if not text.endswith(_ONLY_NOTES)],
            notes=[text for text in others if text.endswith(_ONLY_NOTES)],
        )


def is_unlimited(instance: Instance, report: ImportReport) -> bool:
    """Its recipe gives no capacity, and none that binds has been set by hand since."""
    if not report.recipe or instance.periods is not None or parse_recipe(report.recipe).capacity is not None:
        return False
    return bool((instance.scaled_capacities >= instance.scaled_sizes.sum(axis=1)).all())


def for_a_page(refusal: InputError) -> InputError:
    """A question's message names the option that answers it, and its text does not."""
    problems = refusal.problems
    if isinstance(refusal, OpenQuestions):
        problems = [*(question.text for question in refusal.questions), *refusal.faults]
    return InputError(*map(_in_page_words, problems))


def _in_page_words(message: str) -> str:
    for pattern, advice in _ADVICE_FOR_A_PAGE.items():
        message = re.sub(pattern, advice, message)
    return message
