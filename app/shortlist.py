"""Recording a decision: stars, signed notes, and the chosen plan."""

from dataclasses import dataclass
from typing import Any

from elbowroom.errors import InputError
from elbowroom.instance import Instance
from elbowroom.plan import Plan

from .questions.desk import Admission
from .refusals import TooMany
from .run_view import RunView
from .service import Service
from .storage.shortlists import Star

LONGEST_NOTE = 2000
LONGEST_NAME = 80


@dataclass(frozen=True)
class Entry:
    star: Star
    plan: Plan
    instance: Instance  # With the plan's changed data

    def to_json(self) -> dict[str, Any]:
        notes = [
            {
                "author": note.author,
                "text": note.text,
                "created_at": f"{note.created_at.isoformat(timespec='seconds')}Z",
            }
            for note in self.star.notes
        ]
        return self.plan.to_json() | {"chosen": self.star.chosen_at is not None, "notes": notes}


def entries(service: Service, run: RunView) -> list[Entry]:
    stars = service.shortlists.stars(run.record.key)
    return [Entry(star, *service.plan_under(run, star.plan_id, star.what_if)) for star in stars]


def star(
    service: Service, run: RunView, plan_id: str, what_if: str, admit: Admission, author: str = "", note: str = ""
) -> None:
    plan, _ = service.plan_under(run, plan_id, what_if)
    author, note = " ".join(author.split()), note.replace("\r\n", "\n").strip()
    if note and not author:
        raise InputError("Sign the note with your name.")
    by_guest = admit()
    for what, text, longest in (("note", note, LONGEST_NOTE), ("name", author, LONGEST_NAME)):
        if len(text) > longest:
            message = f"A {what} may have {longest:,} characters, and this one has {len(text):,}."
            raise TooMany(message) if by_guest else InputError(message)
    service.shortlists.star(run.record.key, plan.id, plan.what_if, author, note, by_guest)


def choose(service: Service, run: RunView, plan_id: str, what_if: str) -> None:
    """An empty `plan_id` withdraws the choice."""
    canonical = service.plan_under(run, plan_id, what_if)[0].what_if if plan_id else ""
    service.shortlists.choose(run.record.key, plan_id, canonical)
