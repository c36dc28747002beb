"""Terms about moving jobs from a reference plan: which plan that is, and how many may move."""

import re
from collections.abc import Sequence
from typing import Any

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.drafts import CriteriaDraft
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.syntax import Syntax, Whole
from elbowroom.query.terms.term import Condition, Term
from elbowroom.query.wording import Wording

# In `near`, the plan in use.
CURRENT = "current"
_PLAN_ID = "[0-9a-f]{16}"
_SHOWN_DIGITS = 6


class MaxChanges(Condition):
    name = "max_changes"
    syntax = Whole()
    needs_reference = True

    def add_to(self, criteria: CriteriaDraft) -> None:
        criteria.max_changes = int(self.text)

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True

    def phrase(self, words: Wording) -> str:
        return f"at most {words.jobs(int(self.text))} moved"


class _PlanReference(Syntax):
    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if text == CURRENT and instance.current is None:
            raise InputError(f"{key}=current needs a plan in use, and this problem has none.")
        if text != CURRENT and not re.fullmatch(_PLAN_ID, text):
            raise InputError(f"{key} must be the id of a plan, or current, not {quoted(text)}.")
        return text

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": f"^({_PLAN_ID}|{CURRENT})$"}

    @property
    def example(self) -> str:
        return CURRENT


def _counts_changes(term: Term) -> bool:
    if isinstance(term, OrderBy):
        return any(key.needs_reference for key in term.order_keys)
    return isinstance(term, Condition) and term.needs_reference


class Near(Term):
    """The reference plan. Only a run can look a plan up, so whoever resolves the query hands it to `Criteria.of`."""

    name = "near"
    syntax = _PlanReference()
    needs_reference = True

    def lasts(self, beside: Sequence[Term]) -> bool:
        """Only while a lasting condition or order counts from it."""
        return any(_counts_changes(term) and term.lasts(beside) for term in beside)

    @property
    def plan_name(self) -> str:
        return "the plan in use" if self.text == CURRENT else f"plan {self.text[:_SHOWN_DIGITS]}"

    def phrase(self, words: Wording) -> str:
        return f"changes counted from {self.plan_name if self.text == CURRENT else 'an earlier plan'}"
