"""The gap for a formula, which is checked against what can be used where it stands."""

from collections.abc import Iterable, Mapping, Sequence

from elbowroom.formats.formulas.dates import readings_as_a_date
from elbowroom.formats.formulas.functions import FUNCTIONS
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.parser import tree_of
from elbowroom.formats.formulas.tokens import Unreadable
from elbowroom.formats.formulas.tree import AGENT, JOB, PERIOD, Reference
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.draft import Members
from elbowroom.formats.setup.sentences import GapKind, Sentence
from elbowroom.formats.sheets import match_key
from elbowroom.model.errors import quoted

Headings = Mapping[str, Sequence[str]]  # By the side, for each that can be used


def headings_of(sides: Iterable[Members]) -> Headings:
    return {members.side: [column.heading for column in members.columns] for members in sides}


def write_formula(
    sentence: Sentence, name: str, label: str, example: str, usable: Headings, is_required: bool = True
) -> str:
    """Empty while it cannot be used."""
    typed = sentence.typed(name)
    fault = _fault_in(typed, usable) if typed else ""
    sentence.write(name, label, "", GapKind.FORMULA, example, is_required, fault)
    columns = " or ".join(f"{side}[Heading]" for side in usable)
    sentence.remark = f"Write a column as {columns}. The functions are {', '.join(sorted(FUNCTIONS))}."
    return "" if fault else typed


def _fault_in(formula: str, usable: Headings) -> str:
    try:
        for node in tree_of(formula, list(usable)).walk():
            if isinstance(node, Reference):
                _check(node, usable)
    except Unreadable as fault:
        return f"At character {fault.position + 1:,}: {fault.reason}"
    return ""


def _check(reference: Reference, usable: Headings) -> None:
    side = reference.side
    heading = reference.heading
    owner = next((each for each, headings in usable.items() if _is_among(heading, headings)), None)
    advice = f" Write {spelling.cell(owner, heading)}." if owner else ""
    if not reference.varies_by - {PERIOD} <= usable.keys():
        allowed = " and ".join(f"{each}[…]" for each in usable)
        if not advice and usable.keys() < {JOB, AGENT}:
            advice = f" This is worked out once for each {next(iter(usable))}, whatever the plan."
        raise Unreadable(f"only {allowed} can be used here, not {side}[{heading[:60]}].{advice}", reference.position)
    if not reference.placeholder and not _is_among(heading, usable[side]):
        advice = advice or nearest_hint(heading, usable[side])
        raise Unreadable(f"the {side}s have no column {quoted(heading)}.{advice}", reference.position)


def _is_among(heading: str, headings: Sequence[str]) -> bool:
    """A date may be spelt otherwise than its heading is, which only the recipe can tell."""
    if readings_as_a_date(heading.casefold()):
        return any(readings_as_a_date(each.casefold()) for each in headings)
    return match_key(heading) in map(match_key, headings)
