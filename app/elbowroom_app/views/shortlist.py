"""Shortlist: starred plans with their notes, the chosen one, and a report that prints well."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from elbowroom_app.language.figures import sentence
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun, Star, now
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.decision import Decision, what_is_decided
from elbowroom_app.views.links import compare_link
from elbowroom_app.views.rows import Row, rows_of


@dataclass(frozen=True)
class ShortlistEntry:
    star: Star
    row: Row
    decision: Decision


@dataclass(frozen=True)
class ShortlistPage:
    entries: list[ShortlistEntry]
    best_sentence: str
    compare: str | None
    subject: str
    today: datetime
    error: Exception | None = None
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        starred, best, words = service.shortlists.entries(run), run.result.best, Words(run.instance)
        plans = [each.plan for each in starred]
        best_sentence = ""
        if best:
            proven = ", proven" if run.result.best_proven else ""
            best_sentence = sentence(f"{anchor_name(run.result)} {words.worth} {words.value(best.objective)}{proven}")
        return cls(
            entries=[
                ShortlistEntry(each.star, row, Decision.starred(run, each))
                for each, row in zip(starred, rows_of(run, plans), strict=True)
            ],
            best_sentence=best_sentence,
            compare=compare_link(run, plans),
            subject=what_is_decided(run),
            today=now(),
        )
