"""What a recipe says, line by line, and the form that edits its JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

from elbowroom.formats.formulas.tree import Formula
from elbowroom.formats.options import BESIDE_A_RECIPE, OVERRULING_A_RECIPE
from elbowroom.formats.recipes.definition import LimitEntry, Recipe, RuleEntry, SideEntry, TableEntry
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import CONFIRMED, ImportReport
from elbowroom.formats.sheets import tidy
from elbowroom.formats.text import CODE_PAGES
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS
from elbowroom_app.language.figures import capitalised, count, listed
from elbowroom_app.language.words import Words
from elbowroom_app.services.reading import RENAMES, shown_options
from elbowroom_app.services.service import Service
from elbowroom_app.services.setup import Walked
from elbowroom_app.views.setup_links import state_pairs

_MAX_PERIODS_NAMED = 8
_RULES = {
    "apart": "Apart, if they have the same ",
    "together": "Together, if they have the same ",
    "with": "Together with those named in ",
    "not_with": "Apart from those named in ",
    "fixed": "Fixed to ",
    "no_overlap": "No overlap from ",
}


class Piece(NamedTuple):
    text: str
    is_quoted: bool = False  # From the recipe: a formula, a heading or a table's name


@dataclass(frozen=True)
class RecipeLine:
    title: str
    pieces: list[Piece]
    remark: str = ""


@dataclass(frozen=True)
class RecipeView:
    lines: list[RecipeLine]

    @classmethod
    def of(cls, text: str, instance: Instance) -> Self:
        recipe = parse_recipe(text)
        words = Words(instance)
        lines = [
            _side(words.job_nouns, recipe.jobs),
            _side(words.agent_nouns, recipe.agents),
            *(_table(name, entry) for name, entry in recipe.tables.items()),
            *_figures(recipe, instance, words),
            *_conditions(recipe, instance),
            *(_limit(entry, words) for entry in recipe.limits),
            *map(_rule, recipe.rules),
            RecipeLine("Goals", _said("", recipe.goals)),
        ]
        return cls([line for line in lines if line.pieces])


def _said(words: str, *given: Formula | str | None, between: str = "and") -> list[Piece]:
    """The words, and then each thing that the recipe gives. Nothing if it gives none."""
    pieces: list[Piece] = []
    for each in filter(None, given):
        pieces.append(Piece(f" {between} " if pieces else words))
        pieces.append(Piece(each if isinstance(each, str) else each.text, is_quoted=True))
    return pieces


def _side(nouns: str, entry: SideEntry) -> RecipeLine:
    pieces = _said("The rows of ", entry.table)
    pieces += _said(", named ", entry.name)
    pieces += _said(", with as many copies as ", entry.copies)
    pieces += _said(", once for each row of ", entry.for_each)
    if entry.namesakes:
        pieces.append(Piece(", with namesakes numbered"))
    for join in entry.joins:
        pieces += _said("; joined with ", join.table)
        for words, key in zip((" on ", " and "), join.keys, strict=False):
            pieces += _said(words, *dict.fromkeys([key.own_heading, key.its_heading]), between="=")
    return RecipeLine(capitalised(nouns), pieces)


def _table(name: str, entry: TableEntry) -> RecipeLine:
    pieces = _said("", name)
    pieces += _said(", cut from ", entry.sheet)
    if entry.rows:
        pieces.append(Piece(f", typed in, with {count(len(entry.rows) - 1, 'row')}"))
    if entry.values_of is not None:
        pieces += _said(", each value in ", *entry.values_of.columns)
        pieces += _said(" of ", entry.values_of.table)
    if entry.range is not None:
        pieces.append(Piece(", a range of its cells"))
    if entry.transpose:
        pieces.append(Piece(", with rows and columns swapped"))
    line = "column" if entry.transpose else "row"
    if entry.header == 0:
        pieces.append(Piece(", without headings"))
    elif isinstance(entry.header, tuple):
        pieces.append(Piece(f", with its headings in {line}s {listed(map(str, entry.header))}"))
    elif entry.header is not None:
        pieces.append(Piece(f", with its headings in {line} {entry.header}"))
    if entry.replace:
        pieces.append(Piece(f", with {count(len(entry.replace), 'spelling')} replaced"))
    if entry.columns:
        pieces.append(Piece(f", only {len(entry.columns):,} of its columns"))
    pieces += _said(", only the rows where ", *entry.where)
    if entry.keep_latest is not None:
        pieces += _said(", only the last of the rows with the same ", *entry.keep_latest.of)
        pieces += _said(", by ", entry.keep_latest.by)
    return RecipeLine("Table", pieces)


def _figures(recipe: Recipe, instance: Instance, words: Words) -> Iterator[RecipeLine]:
    if recipe.periods:
        yield RecipeLine(count(len(recipe.periods), "period"), [Piece(listed(recipe.periods, _MAX_PERIODS_NAMED))])
    blanks = sum(int(ban.pairs.sum()) for ban in instance.bans if ban.is_blank_value)
    remark = f"A blank value forbids {_share(blanks, instance)}." if blanks else ""
    yield RecipeLine("Value", _said("", recipe.value), remark)
    yield RecipeLine("Size", _said("", recipe.size))
    yield RecipeLine("Capacity", _said("", recipe.capacity))
    yield RecipeLine(f"{capitalised(words.agent_nouns)} needed", _said("", *recipe.needs, between="to"))
    yield RecipeLine("May stay out", _said("", recipe.optional))
    yield RecipeLine("Opening cost", _said("", recipe.opening_cost))
    yield RecipeLine("Plan in use", _said("", recipe.current))
    for measure in recipe.measures:
        opening = f"A measure, in {measure.unit}: " if measure.unit else "A measure: "
        yield RecipeLine(measure.name, _said(opening, measure.size))


def _conditions(recipe: Recipe, instance: Instance) -> Iterator[RecipeLine]:
    forbidden = {ban.condition.text: int(ban.pairs.sum()) for ban in instance.bans if not ban.is_blank_value}
    for condition in recipe.allowed:
        share = _share(forbidden.get(tidy(condition.text), 0), instance)
        yield RecipeLine("Allowed if", _said("", condition), f"It forbids {share}.")


def _share(pairs: int, instance: Instance) -> str:
    return f"{pairs:,} of the {count(instance.allowed.size, 'pair')}" if pairs else "no pair"


def _limit(entry: LimitEntry, words: Words) -> RecipeLine:
    counted = {JOBS: words.job_nouns, AGENTS: f"{words.agent_nouns} in use"}.get(entry.measure, entry.measure)
    pieces = [Piece(f"{capitalised(counted)}:")]
    pieces += _said(" at least ", entry.at_least)
    if entry.if_used:
        pieces.append(Piece(" if used"))
    pieces += _said(" and at most " if entry.at_least else " at most ", entry.at_most)
    pieces += _said(", for each ", *entry.each)
    pieces += _said(", counting only where ", *entry.conditions)
    return RecipeLine(entry.name, pieces, "It is hard: no plan breaks it." if entry.hard else "")


def _rule(entry: RuleEntry) -> RecipeLine:
    pieces = _said(_RULES[entry.kind], *entry.formulas, between="to" if entry.kind == "no_overlap" else "and")
    pieces += _said(", within each ", *entry.each)
    return RecipeLine(entry.name or "Rule", pieces)


@dataclass(frozen=True)
class RecipeForm:
    action: str
    text: str
    options: dict[str, str]  # Those that have a field
    kept: list[tuple[str, str]]  # Those that have none
    encodings: dict[str, str]  # Empty unless the file's encoding is in doubt
    warnings: list[str]

    @classmethod
    def of(cls, upload_id: str, report: ImportReport, options: dict[str, str]) -> Self:
        """Options that overrule the recipe are in its text by now. Those that cannot go with it are dropped."""
        options = shown_options(options)
        in_fields = [name for name in BESIDE_A_RECIPE if name not in OVERRULING_A_RECIPE]
        has_an_encoding = "encoding" in options or "encoding" in report.applied
        encodings = dict(CODE_PAGES) if has_an_encoding else {}
        if "encoding" in options:
            encodings.setdefault(options["encoding"], options["encoding"])
        return cls(
            action=f"/uploads/{upload_id}",
            text=report.recipe.replace("\r\n", "\n"),
            options={name: text for name, text in options.items() if name in in_fields},
            kept=[(name, text) for name, text in options.items() if name in (RENAMES, CONFIRMED, "mapping")],
            encodings=encodings,
            warnings=report.warnings,
        )


@dataclass(frozen=True)
class RecipePage:
    """The JSON that the set-up steps have come to."""

    filename: str
    form: RecipeForm
    steps_action: str
    steps_state: list[tuple[str, str]]

    @classmethod
    def of(cls, service: Service, walked: Walked, step: int) -> Self:
        options = service.setup.upload_options(walked)
        return cls(
            filename=service.instances.file(walked.upload_id).filename,
            form=RecipeForm.of(walked.upload_id, ImportReport(recipe=options["recipe"]), options),
            steps_action=f"/uploads/{walked.upload_id}/setup",
            steps_state=[("step", str(step)), *state_pairs(walked.state)],
        )
