"""One of the four set-up steps: its sentences, a few rows of the table at hand, and the live check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from itertools import groupby
from typing import Self

from elbowroom.formats.report import ImportQuestion, Topic
from elbowroom.formats.setup.facts import TableFacts
from elbowroom.formats.setup.sentences import Choice, Gap, GapKind, Name, Sentence, Setup, Step
from elbowroom.model.errors import InputError
from elbowroom_app.language.figures import count, listed
from elbowroom_app.language.summary import extent
from elbowroom_app.language.words import Words
from elbowroom_app.services.setup import Trial, Walked
from elbowroom_app.views.check import CheckView, is_unlimited
from elbowroom_app.views.setup_links import state_pairs
from elbowroom_app.views.setup_verdict import Fault, Wait, faults_of, in_the_steps_words, recipe_of, waits_of

LAST_STEP = len(Topic)

_ROWS_SHOWN = 3
_COLUMNS_SHOWN = 30
_CLOSING_MARKS = tuple(".,;:)?!”’")


class Hold(StrEnum):
    """Why the user was not taken where they asked to go."""

    OPEN = auto()
    CHANGED = auto()
    REFUSED = auto()


@dataclass(frozen=True)
class Piece:
    """A part of a sentence. It is one of the three."""

    words: str = ""
    name: str = ""
    gap: Gap | None = None
    mark: str = ""  # The punctuation after a gap, which must not wrap onto a line of its own

    @property
    def is_spaced(self) -> bool:
        return not self.words.startswith(_CLOSING_MARKS)

    @property
    def choices_by_group(self) -> list[tuple[str, list[Choice]]]:
        choices = self.gap.choices if self.gap else ()
        return [(group, list(members)) for group, members in groupby(choices, key=lambda choice: choice.group)]


@dataclass(frozen=True)
class SentenceView:
    sentence: Sentence
    pieces: list[Piece]

    @classmethod
    def of(cls, sentence: Sentence) -> Self:
        pieces: list[Piece] = []
        for part in sentence.parts:
            if isinstance(part, Gap):
                pieces.append(Piece(gap=part))
            elif isinstance(part, Name):
                pieces.append(Piece(name=part.text))
            elif pieces and pieces[-1].gap and part.startswith(_CLOSING_MARKS):
                pieces[-1] = Piece(gap=pieces[-1].gap, mark=part[0])
                pieces.append(Piece(words=part[1:]))
            else:
                pieces.append(Piece(words=part))
        return cls(sentence, pieces)

    @property
    def is_an_entry(self) -> bool:
        """A name and its figure, one of a list."""
        if len(self.pieces) != 2:
            return False
        name, figure = self.pieces
        return bool(name.name) and figure.gap is not None and figure.gap.kind == GapKind.NUMBER


@dataclass(frozen=True)
class Passage:
    fold: str  # Empty for the sentences that are always in sight
    sentences: list[SentenceView]
    is_unfolded: bool


@dataclass(frozen=True)
class Preview:
    title: str
    size: str
    rows: list[list[str]]  # The headings first

    @classmethod
    def of(cls, table: TableFacts) -> Self:
        columns = table.columns[:_COLUMNS_SHOWN]
        rows = [[column.heading for column in columns]]
        for row in range(min(_ROWS_SHOWN, table.row_count)):
            rows.append([column.cells[row] for column in columns])
        size = f"{count(table.row_count, 'row')}, {count(len(table.columns), 'column')}"
        return cls(table.title or table.name, size, rows)


@dataclass(frozen=True)
class SetupPage:
    name: str  # The file's
    action: str
    number: int
    titles: list[str]
    doubts: list[str]
    passages: list[Passage]
    preview: Preview | None
    check: CheckView
    earlier_doubts: list[str]
    waits: list[Wait]
    faults: list[Fault]  # Only once nothing is waited for, since a gap that is open may be their cause
    has_a_recipe: bool
    hidden: list[tuple[str, str]]
    seen: str  # The keys of the doubts on this page
    notice: str
    first_open: str  # The name of the gap that holds the user back

    @classmethod
    def of(cls, walked: Walked, number: int, hold: Hold | None = None) -> Self:
        setup = walked.setup
        step = setup.steps[number - 1]
        trial = walked.trial()
        in_steps = [doubt for each in setup.steps for doubt in each.doubts]
        own_keys = {doubt.key for doubt in step.doubts}
        others = [doubt for doubt in trial.report.doubts if doubt.key not in own_keys]
        keys_in_steps = {doubt.key for doubt in in_steps}
        in_check = [doubt for doubt in others if doubt.key not in keys_in_steps]
        # Finishing confirms every doubt, so the last step has those of the others too.
        earlier: list[ImportQuestion] = []
        if number == LAST_STEP:
            earlier = [doubt for doubt in others if doubt.key in keys_in_steps]
        waits = waits_of(setup)
        check = _check(trial, setup)
        if waits and check.lines is None:
            in_check = []  # They are about a problem that nobody has described.
        open_gaps = [gap for gap in step.gaps() if gap.is_open]
        return cls(
            name=walked.title,
            action=f"/uploads/{walked.upload_id}/setup",
            number=number,
            titles=[each.title for each in setup.steps],
            doubts=[doubt.text for doubt in step.doubts],
            passages=list(_passages(step, walked)),
            preview=_preview(step, walked),
            check=replace(check, doubts=[in_the_steps_words(doubt.text, setup) for doubt in in_check]),
            earlier_doubts=[doubt.text for doubt in earlier],
            waits=waits,
            faults=faults_of(trial.refusal, setup) if trial.refusal and not waits else [],
            has_a_recipe=bool(setup.options.get("recipe")),
            hidden=[("step", str(number)), *state_pairs(walked.state)],
            seen=",".join(doubt.key for doubt in (*step.doubts, *in_check, *earlier)),
            notice=_notice(hold, open_gaps, is_refused=trial.refusal is not None),
            first_open=open_gaps[0].name if open_gaps and hold == Hold.OPEN else "",
        )


def _check(trial: Trial, setup: Setup) -> CheckView:
    """An open gap has a stand-in so that the file can be read. Nothing that rests on one is shown."""
    if trial.instance is None:
        return CheckView()
    if setup.is_answered:
        return CheckView.of(trial.instance, trial.report, setup)
    of_jobs, of_agents, of_the_goal, of_rules = setup.steps
    if not of_jobs.is_answered:
        return CheckView()
    words = Words(trial.instance)
    so_far = [words.jobs(len(trial.instance.jobs))]
    open_names = [gap.name for gap in of_agents.gaps() if gap.is_open]
    if not any(name.startswith("agents.") for name in open_names):
        so_far.append(words.agents(len(trial.instance.agents)))
    if of_agents.is_answered:
        so_far = [extent(trial.instance, is_unlimited(trial.instance, trial.report))]
    understood = f"So far: {listed(so_far)}."
    are_options_known = all(name.startswith("capacity") for name in open_names)
    if are_options_known and of_the_goal.is_answered and of_rules.is_answered:
        return replace(CheckView.of(trial.instance, trial.report, setup), understood=understood)
    return CheckView(understood)


def _passages(step: Step, walked: Walked) -> Iterator[Passage]:
    """Each fold once, after the sentences that are in sight."""
    by_fold: dict[str, list[Sentence]] = {"": []}
    for sentence in step.sentences:
        by_fold.setdefault(sentence.fold, []).append(sentence)
    for fold, sentences in by_fold.items():
        gaps = [gap for sentence in sentences for gap in sentence.gaps]
        is_unfolded = any(gap.is_open or gap.name in walked.state.answers for gap in gaps)
        yield Passage(fold, [SentenceView.of(sentence) for sentence in sentences], is_unfolded)


def _preview(step: Step, walked: Walked) -> Preview | None:
    """Of the table that the step is about. The last one goes through the columns, most of which are the jobs'."""
    side = "agents" if step.topic == Topic.AGENTS else "jobs"
    recipe = recipe_of(walked.setup)
    name = recipe.get(side, {}).get("table")
    if name is None:
        own = [table for table in walked.material.tables if not table.source]
        return Preview.of(own[0]) if len(own) == 1 else None
    entry = recipe.get("tables", {}).get(name, {})
    if "rows" in entry:  # It was typed in this very step.
        return None
    try:
        return Preview.of(walked.material.table(name, entry))
    except InputError:  # The check says why.
        return None


def _notice(hold: Hold | None, open_gaps: list[Gap], is_refused: bool) -> str:
    if hold == Hold.OPEN and open_gaps:
        return f"Still to answer: {listed([f'“{gap.label}”' for gap in open_gaps], 4)}."
    if hold == Hold.CHANGED:
        return "Your change has altered what this step says. Check it, and then go on."
    if hold == Hold.REFUSED and is_refused:
        return "The set-up does not work as it stands. The live check says why."
    return ""
