"""Where a file has several kinds of value: which of them count."""

from dataclasses import dataclass

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.rules import Certainty, Rule, any_finding
from elbowroom.formats.roles import OF_VALUES, Kind, Role
from elbowroom.model.errors import quoted


@dataclass
class _Value:
    """A job's own value, or an agent's rate."""

    part: Part
    pairs_have_values: bool
    counted: Part | None  # The jobs' own values that count


def _is_a_second_value(value: _Value) -> bool:
    if value.part.role != Role.VALUE or value.counted is None:
        return False
    return value.part.heading != value.counted.heading


_RULES: tuple[Rule[_Value, Role], ...] = (
    # A job's own revenue beside a grid of costs may belong to the objective, or be there for information.
    Rule(
        "beside the pairs' values",
        lambda value: value.pairs_have_values,
        Role.IGNORE,
        "the pairs have their own values",
        Certainty.GUESSED,
        lambda value: (value.part.role,),
    ),
    Rule("second value", _is_a_second_value, Role.IGNORE, "another column holds the values", Certainty.STATED),
)


def ask_about_values_twice(tables: list[Table], proposal: Proposal) -> None:
    main = tables[0]
    has_choices = any(along(tables, Role.JOB, Role.CHOICE))
    pairs_have_values = has_choices or main.kind == Kind.PAIRS or main.holds in OF_VALUES
    own = [each for each in along(tables, Role.JOB, Role.VALUE) if each.table.kind != Kind.PAIRS]
    counted = next((each for each in own if each.chosen), own[0] if own else None)
    if not pairs_have_values and len(own) > 1 and not any(each.chosen for each in own):
        ways: dict[tuple[str, str], str] = {(each.key(proposal), Role.VALUE): quoted(each.heading) for each in own}
        proposal.ask_roles("Which column holds the values?", ways)
    for part in (*own, *along(tables, Role.AGENT, Role.RATE)):
        if not part.chosen and (finding := any_finding(_RULES, _Value(part, pairs_have_values, counted))):
            part.follow(finding)
