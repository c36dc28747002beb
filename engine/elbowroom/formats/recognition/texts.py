"""Lines of text, once all tables are known: skills, and names whose heading does not say how they are related."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.rules import Certainty, Rule, always, first_finding
from elbowroom.formats.recognition.skills import Skills
from elbowroom.formats.roles import OTHER_SIDE, Kind, Pending, Role
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of

_RELATIONS = (Role.CURRENT, Role.FIXED, Role.FORBIDDEN, Role.ALLOWED, Role.CHOICE)


@dataclass
class _Text:
    part: Part
    side: str
    headed_skills: Sequence[Part]  # One for each side, or none
    skills: Skills
    has_values: bool  # Without this line


def _is_a_headed_skill(text: _Text) -> bool:
    return any(each.line is text.part.line for each in text.headed_skills)


def _skills_certainty(text: _Text) -> Certainty:
    is_said = all(role_of(each.heading, strictly=True) for each in text.headed_skills)
    return Certainty.STATED if is_said or text.skills.counterpart(text.part) else Certainty.GUESSED


def _is_a_relation(text: _Text) -> bool:
    return text.part.role == Pending.RELATION


def _may_hold_the_choices(text: _Text) -> bool:
    return _is_a_relation(text) and not text.has_values


def _names_them(text: _Text) -> str:
    return f"it names {OTHER_SIDE[text.side]}s, and its heading does not say why"


def _may_be_a_skill(text: _Text) -> bool:
    return text.side == Role.JOB and text.skills.counterpart(text.part) is not None


_RULES: tuple[Rule[_Text, Role], ...] = (
    Rule(
        "headed skills", _is_a_headed_skill, Role.SKILL, "both jobs and agents have such a heading", _skills_certainty
    ),
    Rule(
        "perhaps the choices",
        _may_hold_the_choices,
        Role.IGNORE,
        _names_them,
        Certainty.UNKNOWN,
        (*_RELATIONS[::-1], Role.IGNORE),
    ),
    Rule("unexplained relation", _is_a_relation, Role.IGNORE, _names_them, Certainty.GUESSED, _RELATIONS),
    Rule(
        "unexplained tie",
        lambda text: text.part.role == Pending.TIE,
        Role.IGNORE,
        "it names other jobs, and its heading does not say why",
        Certainty.GUESSED,
        (Role.APART, Role.TOGETHER),
    ),
    Rule(
        "perhaps a skill",
        _may_be_a_skill,
        Role.IGNORE,
        "nothing says that it must match what the agents list",
        Certainty.GUESSED,
        (Role.SKILL,),
    ),
    Rule("other text", always, Role.IGNORE, "it holds text", Certainty.STATED),
)


def settle_texts(tables: Sequence[Table]) -> None:
    skills = Skills(tables)
    headed_skills = _headed_skills(tables)
    has_values = bool(tables[0].holds) or any(any(along(tables, side, Role.CHOICE)) for side in (Role.JOB, Role.AGENT))
    for side in (Role.JOB, Role.AGENT):
        for part in along(tables, side, Pending.TEXT, Pending.RELATION, Pending.TIE):
            part.follow(first_finding(_RULES, _Text(part, side, headed_skills, skills, has_values)))


def _headed_skills(tables: Sequence[Table]) -> list[Part]:
    found = []
    for side in (Role.JOB, Role.AGENT):
        headed = [each for each in along(tables, side, Pending.TEXT) if role_of(each.heading) == Role.SKILL]
        if len(headed) != 1 or headed[0].table.kind == Kind.PAIRS:
            return []
        found += headed
    return found


def group_names(tables: Sequence[Table]) -> Iterator[tuple[Part, set[str]]]:
    """Each line of text along the agents, which another table may give limits by."""
    for each in along(tables, Role.AGENT, Pending.TEXT, Role.GROUP):
        assert each.column is not None
        yield each, {match_key(each.table.sheet.rows[row][each.column]) for row in each.table.members[:5000]} - {""}
