"""The switch between the two ways to set up, and what the steps take along from the sheet as it was recognised."""

import re
from dataclasses import dataclass

from elbowroom.formats.report import ImportQuestion
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.sentences import Answers, Sentence, Setup, Step

COLUMNS = "columns"
AS_READ = "as_read"
_WAYS = {COLUMNS: "column by column", AS_READ: "as it was recognised"}
_THE_STEPS = re.compile(r"(?<=[Tt]he )set-up steps")
_ABOUT_THE_GOAL = ("goals.", "sense", "value.noun")
_THE_OTHER_WAY = "column-by-column set-up"


@dataclass(frozen=True)
class _Reworded(ImportQuestion):
    """It is confirmed by the key of its first words."""

    first_key: str = ""

    @property
    def key(self) -> str:
        return self.first_key


def _reworded(doubt: ImportQuestion) -> ImportQuestion:
    text = _THE_STEPS.sub(_THE_OTHER_WAY, doubt.text)
    return _Reworded(doubt.option, text, doubt.choices, doubt.suggestion, doubt.entries, doubt.topic, doubt.key)


def choose_way(sentence: Sentence, default: str) -> str:
    return sentence.say("Set the file up").choose("way", "How the file is set up", choices_of(_WAYS), default)


def offer_the_switch(step: Step, is_the_first: bool) -> None:
    """Some doubts send their reader to the steps, where this reader already is."""
    texts = [doubt.text for doubt in step.doubts]
    step.doubts = list(map(_reworded, step.doubts))
    for sentence in step.sentences:
        texts.append(sentence.remark)
        sentence.remark = _THE_STEPS.sub(_THE_OTHER_WAY, sentence.remark)
        for position, part in enumerate(sentence.parts):
            if isinstance(part, str):
                texts.append(part)
                sentence.parts[position] = _THE_STEPS.sub(_THE_OTHER_WAY, part)
    if is_the_first or any(map(_THE_STEPS.search, texts)):
        sentence = step.sentence()
        choose_way(sentence, AS_READ)
        sentence.remark = "Column by column, you can say more: conditions, groups, periods and calculations."


def taken_along(material: Material, given: Answers, as_read: Setup) -> dict[str, str]:
    """The answers with which the other way says what these steps have settled."""
    # The direction and the word for a total belong to one way of judging a plan, which an open role may decide.
    rests_on_a_guess = any(question.option == "roles" for question in material.as_given.questions)
    has_the_same_goal = material.keeps_the_goal(given) and not rests_on_a_guess
    answers = {}
    gaps = [gap for step in as_read.steps for gap in step.gaps()]
    for gap in gaps:
        if not gap.value or gap.is_open:
            continue
        name = gap.name.removeprefix("ask.")
        if name.startswith("worth.") and gap.value.casefold() == "none":
            answers[name] = "out"
        elif name.startswith("worth."):
            answers |= {name: "worth", f"{name}.number": gap.value}
        elif name == "capacity":
            answers["capacity.number"] = gap.value
        elif name.startswith("capacity.of.") or (has_the_same_goal and name.startswith(_ABOUT_THE_GOAL)):
            answers[name] = gap.value
    return answers
