"""An upload, parsed once, with what recognition made of it. The steps read it again after each answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial

from elbowroom.formats import Reading, Upload, read_upload
from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup.attempts import Attempt, attempt_at
from elbowroom.formats.setup.facts import ColumnFacts, Entry, TableFacts
from elbowroom.formats.setup.preparing import Preparer
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance

_ATTEMPTS_KEPT = 4  # Each may hold a large problem.


@dataclass
class Material:
    upload: Upload
    options: dict[str, str]  # As they were given, less the recipe and the goals
    as_given: Attempt
    preparer: Preparer
    tables: list[TableFacts]
    proposed: dict[str, str] = field(default_factory=dict)
    proposed_for_any_tables: dict[str, str] = field(default_factory=dict)  # The part that the user has said before
    entries: dict[str, Entry] = field(default_factory=dict)  # Those of the recipe that came with it
    goals: list[str] = field(default_factory=list)  # Those that came with it, in an option or in the recipe
    periods: list[list[ColumnFacts]] = field(default_factory=list)  # Of each table, the columns that look like them
    is_of_a_recipe: bool = False  # What is proposed was read back from one.

    def __post_init__(self) -> None:
        self._attempt = lru_cache(_ATTEMPTS_KEPT)(partial(_attempt_with, self.upload))

    @property
    def report(self) -> ImportReport:
        return self.as_given.report

    @property
    def refusal(self) -> InputError | None:
        return self.as_given.refusal

    @property
    def instance(self) -> Instance | None:
        return self.as_given.instance

    def proposed_beside(self, answers: Mapping[str, str]) -> Mapping[str, str]:
        """Once the user has chosen other tables than recognition did, the rest of its reading is no help."""
        for gap in ("jobs.table", "agents.table"):
            if gap in answers and answers[gap] != self.proposed.get(gap, answers[gap]):
                return self.proposed_for_any_tables
        return self.proposed

    def keeps_the_goal(self, answers: Mapping[str, str]) -> bool:
        """A plan is still judged in the way that was proposed, if any was."""
        return "goal" not in self.proposed or answers.get("goal", self.proposed["goal"]) == self.proposed["goal"]

    def table(self, name: str, entry: Entry) -> TableFacts:
        """One of the tables under another entry. Raises `InputError`."""
        return self.preparer.prepared(name, entry).facts

    def attempt(self, options: Mapping[str, str]) -> Attempt:
        """What recognition makes of it under other options."""
        if options == self.options:
            return self.as_given
        return self._attempt(frozenset(options.items()))

    def read(self, options: Mapping[str, str], report: ImportReport | None = None) -> Reading:
        return read_upload(self.upload, options, report)


def _attempt_with(upload: Upload, options: frozenset[tuple[str, str]]) -> Attempt:
    return attempt_at(upload, dict(options))
