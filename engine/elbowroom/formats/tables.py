"""From sheets to a problem: cut them into tables, propose a mapping around what the user said, and build."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from elbowroom.formats.blueprint import build
from elbowroom.formats.building import blueprint_of
from elbowroom.formats.certainty import audit, explained
from elbowroom.formats.mapping import Mapping
from elbowroom.formats.mapping.account import account_for, shown_tables
from elbowroom.formats.mapping.applying import applied, chosen_headers
from elbowroom.formats.mapping.new_tabs import tabs_to_read
from elbowroom.formats.mapping.pins import Pins, sheet_of
from elbowroom.formats.mapping.saved import SavedMapping
from elbowroom.formats.mapping.saving import as_json
from elbowroom.formats.options import Options, Place
from elbowroom.formats.recognition import propose
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.cutting import tables_on
from elbowroom.formats.recognition.layout import doubt_layout
from elbowroom.formats.recognition.main_table import find_main
from elbowroom.formats.recognition.proposal import Proposal, left_out_table
from elbowroom.formats.recognition.references import reframed
from elbowroom.formats.report import ImportQuestion, ImportReport, OpenQuestions, RefusedOnAGuess, Topic
from elbowroom.formats.sheets import Sheet, match_key
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance

_ABOUT_THE_LAYOUT = ("sheet", "rows", "roles")
_MOST_GUESSES = 3

Said = list[tuple[int, Place, str]]  # A sheet's number, a place on it, and its role


@dataclass(frozen=True)
class Recognised:
    """What recognition makes of some sheets, before anything is built."""

    blocks: list[Block]  # Every table as it was cut
    mapping: Mapping
    questions: list[ImportQuestion]  # What we cannot go on without. The mapping has the likeliest answers.


def read_tables(
    sheets: Sequence[Sheet], name: str, options: Options, saved: SavedMapping | None, report: ImportReport
) -> Instance:
    return build_tables(recognise_tables(sheets, options, saved, report), name, report)


def recognise_tables(
    sheets: Sequence[Sheet], options: Options, saved: SavedMapping | None, report: ImportReport
) -> Recognised:
    """The report gets the tables, the shape, the nouns and recognition's doubts, even if questions stay open."""
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError("The file holds no table.")
    try:
        passed_over: list[Sheet] = []
        if saved:
            tabs = tabs_to_read(saved, sheets, options.sheet)
            saved = tabs.mapping
            passed_over = tabs.passed_over
            if tabs.doubt:
                report.doubt(Topic.GOAL, tabs.doubt.text, tabs.doubt.option, tabs.doubt.choices)
        blocks = _blocks(sheets, _said(sheets, options, saved, passed_over), saved)
        proposal = Proposal(options, report, only_table=len(blocks) == 1)
        mapping = propose(blocks, proposal)
    except InputError as error:  # The page still shows the sheets, so that the user can say what they are.
        blocks = plain_blocks(sheets)
        report.tables = shown_tables(Mapping([left_out_table(each, "") for each in blocks], options))
        raise explained(error, [block.sheet for block in blocks]) from None
    if not saved:
        doubt_layout(blocks, mapping.tables, options, report)
    report.tables = shown_tables(mapping)
    report.applied |= {"job_noun": mapping.settings.job_noun, "agent_noun": mapping.settings.agent_noun}
    account_for(mapping, report)
    return Recognised(blocks, mapping, proposal.questions)


def build_tables(recognised: Recognised, name: str, report: ImportReport) -> Instance:
    """Raises the open questions, with those that building adds."""
    mapping = recognised.mapping
    questions = recognised.questions
    tables = [block.sheet for block in recognised.blocks]
    try:
        instance = build(blueprint_of(mapping, name, report), report)
    except InputError as error:
        refusal = OpenQuestions([*questions, *_questions_that_stand(error, questions)]) if questions else error
        raise explained(_with_our_guesses(refusal, report), tables) from None
    report.applied["sense"] = instance.sense
    if questions:
        raise explained(OpenQuestions(questions), tables)
    audit(mapping, instance, report)
    report.mapping = as_json(mapping, replace(mapping.settings, sense=instance.sense))
    return instance


def _with_our_guesses(refusal: InputError, report: ImportReport) -> InputError:
    """The fault may be in how we read the file, and not in the file."""
    guesses = [doubt for doubt in report.doubts if doubt.option in _ABOUT_THE_LAYOUT]
    if not guesses or isinstance(refusal, OpenQuestions):
        return refusal
    return RefusedOnAGuess(guesses[:_MOST_GUESSES], refusal.problems)


def plain_blocks(sheets: Sequence[Sheet]) -> list[Block]:
    """The tables as they are cut when nothing is said about them."""
    return _blocks([sheet for sheet in sheets if sheet.rows], [], None)


def _questions_that_stand(error: InputError, asked: Sequence[ImportQuestion]) -> list[ImportQuestion]:
    """What recognition still asks may change the rest, so only those that stand by themselves go along."""
    later = error.questions if isinstance(error, OpenQuestions) else []
    if {question.option for question in asked} != {"rows"}:
        return [each for each in later if each.option != "capacity"]
    return [replace(each, entries={}) if each.option == "capacity" else each for each in later]


def _said(sheets: Sequence[Sheet], options: Options, saved: SavedMapping | None, passed_over: list[Sheet]) -> Said:
    places = [(Place.parse(key), role) for key, role in options.roles]
    said: Said = [(sheet.number, Place("", None, None), "ignore") for sheet in passed_over]
    if saved:
        said += chosen_headers(saved, [sheet for sheet in sheets if sheet not in passed_over])
    main = next((sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()), sheets[0])
    if len(sheets) > 1 and not options.sheet and not all(place.sheet for place, _ in places):
        with suppress(InputError):
            found, _ = find_main(_blocks(sheets, said, saved), options)
            main = found.block.sheet if found else main
    return said + [(sheet_of(place, sheets, main).number, place, role) for place, role in places]


def _blocks(sheets: Sequence[Sheet], said: Said, saved: SavedMapping | None) -> list[Block]:
    parts = []
    for sheet in sheets:
        tables = tables_on(sheet, _said_of(sheet, said))
        for table, cut in tables:
            name = _name(table) if len(tables) > 1 else sheet.name
            parts.append((table, name, cut))
    edges = [_edge_keys(table) for table, _, _ in parts] if len(parts) > 1 else []
    blocks = []
    for index, (table, name, cut) in enumerate(parts):
        pins = Pins()
        for place, role in _said_of(table, said):
            pins.add(table, place, role)
        names_elsewhere = set[str]().union(*edges[:index], *edges[index + 1 :])
        blocks.append(Block.of(table, name, pins, names_elsewhere, cut))
    blocks = [reframed(block, [other for other in blocks if other is not block]) for block in blocks]
    return applied(saved, blocks) if saved else blocks


def _said_of(sheet: Sheet, said: Said) -> list[tuple[Place, str]]:
    return [(place, role) for number, place, role in said if number == sheet.number]


def _edge_keys(table: Sheet) -> set[str]:
    """The cells where names may stand: down the left, and along the top."""
    left = {match_key(cell) for row in table.rows[:300] for cell in row[:3]}
    return left | set(map(match_key, table.rows[0]))


def _name(table: Sheet) -> str:
    corner = f"row {table.row_key(0)}" if table.column_numbers[0] == 0 else f"{table.column_key(0)}{table.row_key(0)}"
    return f"{table.name} from {corner}".strip()
