"""The terms that go with an order that ends in `lottery`. `query/lottery.py` says what the draw does with them."""

from typing import Any

from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.lottery import priorities
from elbowroom.query.terms.syntax import Syntax
from elbowroom.query.terms.term import Control
from elbowroom.query.wording import Wording


class _Text(Syntax):
    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "minLength": 1}


class _AnyText(_Text):
    is_verbatim = True  # It is hashed, and anyone must get the same hash from the text that was announced.

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if not text:
            raise InputError(f"{key} must not be empty. Any text will do, such as {key}={self.example}.")
        try:
            text.encode()
        except UnicodeEncodeError:
            raise InputError(f"{key} must be text that can be written in UTF-8, not {quoted(text)}.") from None
        return text

    @property
    def example(self) -> str:
        return "2027"


class Seed(Control):
    name = "seed"
    syntax = _AnyText()

    def phrase(self, words: Wording) -> str:
        return f"drawn with the seed “{isolated(self.text)}”"


class _ColumnOfNumbers(_Text):
    def canonical(self, text: str, key: str, instance: Instance) -> str:
        """A guest's problem lacks the private columns, so the message is the same whether such a one exists or not."""
        priorities(instance, text)
        return text

    @property
    def example(self) -> str:
        return "Mark"


class Priority(Control):
    """The job column whose higher numbers take their turns first."""

    name = "priority"
    syntax = _ColumnOfNumbers()

    def phrase(self, words: Wording) -> str:
        return f"priority by {isolated(self.text)}"
