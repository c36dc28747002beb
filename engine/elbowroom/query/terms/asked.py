"""The term that tells a question from the assumptions that it was asked under.

"Why not the cinema on Airport?" after "What if Harbour closes?" has the same terms as the two in the other order, and
so the same plans. But one asks for the cost of a choice, and the other for the effect of a closure.
"""

from typing import Any, Self

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query import terms
from elbowroom.query.terms.limits import Slack
from elbowroom.query.terms.loosenings import Lifting
from elbowroom.query.terms.syntax import Renumber, Syntax
from elbowroom.query.terms.term import Choice, Control, Term

# The families of terms whose cost can be asked for.
COSTED = (Choice, Slack, Lifting)


class _AnotherTerm(Syntax):
    """Its key and its text, with a colon between them."""

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        from elbowroom.query.parsing import parse_term  # That module imports this one.

        its_key, _, its_text = text.partition(":")
        kind = terms.TERMS.get(its_key.partition(".")[0])
        if kind is None or not issubclass(kind, COSTED):
            raise InputError(f"{key} takes a choice, a slack or a lift, such as {self.example}, not {quoted(text)}.")
        return Asked.of(parse_term(its_key, its_text, instance, "answer")).text

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": r"^[a-z_]+(\.[0-9]+)?:.+$"}

    @property
    def example(self) -> str:
        return "force.1:2"


class Asked(Control):
    """Names a term of the query whose cost is the question. It has no say in which plans match, or how they rank."""

    name = "asked"
    syntax = _AnotherTerm()
    repeats = True

    @classmethod
    def of(cls, term: Term) -> Self:
        return cls((), f"{term.key}:{term.text}")

    @property
    def term(self) -> Term:
        key, _, text = self.text.partition(":")
        name, *numbers = key.split(".")
        return terms.TERMS[name](tuple(map(int, numbers)), text)

    def renumbered(self, renumber: Renumber) -> Self:
        return self.of(self.term.renumbered(renumber))
