"""An answer with all that the Ask page says of it, for the API and for Python."""

from dataclasses import dataclass
from typing import Any, Self

from elbowroom.analysis import explanation as engine
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.results import QueryResult
from elbowroom.model.frames.plans import plans_table
from elbowroom.model.frames.table import Library, Table
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.proof import Prover, Status
from elbowroom.query.result import Result
from elbowroom_app.language.restating import restated, restated_in_full
from elbowroom_app.language.sentences import answer_in_words, related_plans
from elbowroom_app.language.words import Words
from elbowroom_app.views.certainty import status_badge
from elbowroom_app.views.ways_out import worded_ways_out


@dataclass(frozen=True, repr=False)
class Explanation:
    """`question` is the query in words, and `sentence` answers it. `status` and `plans` are those of an answer."""

    question: str
    sentence: str
    status: Status
    proved_by: Prover | None
    plans: list[Plan]
    _document: dict[str, Any]

    @classmethod
    def of(cls, result: Result, kind: Kind, query: Query, found: engine.Explanation) -> Self:
        document = explanation_json(result, kind, query, found)
        answer = found.main.answer
        question = restated_in_full(kind, query, result.instance)
        return cls(question, document["sentence"], answer.status, found.proved_by, answer.plans, document)

    def to_json(self) -> dict[str, Any]:
        """As the API's `explain` gives it, with the conflict, the ways out and the repair."""
        return dict(self._document)

    def to_frame(self, library: Library | None = None) -> Any:
        """A DataFrame with a row of figures for each plan, the best first."""
        return plans_table(self.plans).to_frame(library)

    def __str__(self) -> str:
        return self.sentence

    def __repr__(self) -> str:
        return f"<Explanation, {self.status}: {self.question} {self.sentence}>"

    def _repr_html_(self) -> str:
        badge = status_badge(self.status, self.proved_by)
        how_sure = f"{badge.text} {badge.prover}".strip()
        ways = [[way["text"], way["how_sure"]] for way in self._document["ways_out"]]
        words = Table(["way out", "how sure"], ways).html(self.question, self.sentence, f"{how_sure}.")
        return words + self.plans[0]._repr_html_() if self.plans else words


def explanation_json(result: Result, kind: Kind, query: Query, explanation: engine.Explanation) -> dict[str, Any]:
    instance = result.instance
    ways_out = [way.to_json() | {"plan": way.plan.to_json()} for way in worded_ways_out(result, explanation)]
    return explanation.main.answer.to_json() | {
        "question": restated(kind, query, instance),
        "sentence": answer_in_words(kind, query, explanation, instance),
        "proved_by": explanation.proved_by,
        "ways": list(map(_part_json, explanation.ways)),
        "repair": _part_json(explanation.parts.get("repair")),
        "conflict": explanation.conflict and conflict_json(Words.under(instance, query), explanation.conflict),
        "ways_out": ways_out,
        "rules_not_tried": explanation.rules_not_tried,
        "groups_not_tried": explanation.groups_not_tried,
        "related": [
            {"text": title, **(_part_json(found) or {})} for title, found in related_plans(explanation).items()
        ],
    }


def conflict_json(words: Words, conflict: engine.Conflict) -> dict[str, Any]:
    return {
        "conditions": list(map(words.either, conflict.conditions)),
        "limits": [{"number": number, "text": words.limits.statement(number)} for number in conflict.limits],
        "rules": [{"number": number, "text": words.rule_in_force(number)} for number in conflict.rules],
        "groups": [{"name": name, "text": words.limits.of_group(name)} for name in conflict.groups],
        "closed": conflict.closed,
        "minimal": conflict.minimal,
    }


def _part_json(found: QueryResult | None) -> dict[str, Any] | None:
    return {"status": found.status, "plan": found.first.to_json()} if found and found.first else None
