"""A question's statements as one sentence, and the fields that it sends.

The third clause sends its kind as `read.3`, and its gaps as `read.3.amount` and so on.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.typed.statements.question import stands_alone
from elbowroom_app.language.typed.statements.statement import About, Statement
from elbowroom_app.views.editable.clauses import Wording, wording_of
from elbowroom_app.views.editable.gaps import Gaps
from elbowroom_app.views.editable.parts import Entry, Part, Unseen

READ = "read"
WHY = "why"
REMOVED = "removed"


@dataclass(frozen=True)
class Clause:
    field: str
    about: About
    parts: list[Part]


@dataclass(frozen=True)
class Sentence:
    clauses: list[Clause]
    may_grow: bool

    @classmethod
    def of(cls, statements: Sequence[Statement], gaps: Gaps) -> Self:
        """Raises `InputError` for a statement that no sentence says."""
        clauses = []
        before = None
        for number, statement in enumerate(statements, 1):
            field = f"{READ}.{number}"
            wording = wording_of(statement, gaps)
            why = Unseen(WHY, "1" if statement.asks_why else "")
            parts: list[Part] = [_lead(statement, wording, before), *wording.parts, why]
            clauses.append(Clause(field, statement.about, [_in_clause(part, field) for part in parts if part]))
            before = (statement, wording)
        return cls(clauses, may_grow=not any(map(stands_alone, statements)))

    @property
    def fields(self) -> Pairs:
        """What it sends if nothing is changed."""
        fields = []
        for clause in self.clauses:
            fields.append((clause.field, clause.about.value))
            fields += [(part.field, part.value) for part in clause.parts if not isinstance(part, str) and part.value]
        return fields

    def keeping(self, refused: dict[tuple[str, str], str]) -> Self:
        """With what was typed into its boxes and could not be used, so that it can be put right."""
        clauses = []
        for clause in self.clauses:
            parts: list[Part] = []
            for part in clause.parts:
                if isinstance(part, Entry):
                    part = replace(part, value=refused.get((part.field, part.value), part.value))
                parts.append(part)
            clauses.append(replace(clause, parts=parts))
        return replace(self, clauses=clauses)


def _lead(statement: Statement, wording: Wording, before: tuple[Statement, Wording] | None) -> str:
    """The words that start a clause, and join it to the one before."""
    if before is None:
        return wording.opening
    if statement.about == About.OR:
        return "or, compared with that:"
    earlier, earlier_wording = before
    if earlier.about == About.OR:
        return wording.opening
    if earlier.about == statement.about == About.GOAL:
        return "and then"
    if earlier_wording.opening == wording.opening:
        return "and"
    return f"and {wording.opening[:1].lower()}{wording.opening[1:]}"


def _in_clause(part: Part, field: str) -> Part:
    return part if isinstance(part, str) else replace(part, field=f"{field}.{part.field}")
