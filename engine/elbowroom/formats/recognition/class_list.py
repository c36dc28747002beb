"""A list of everybody who should have answered. It brings the jobs, and each answer is matched to one of its rows."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from elbowroom.formats.forms.bookkeeping import is_address
from elbowroom.formats.forms.labels import KnownNames, name_key
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.answers import doubt_rows
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.choices import choice_columns
from elbowroom.formats.recognition.grids import capacity_columns
from elbowroom.formats.recognition.lists import list_table
from elbowroom.formats.recognition.name_columns import name_columns
from elbowroom.formats.recognition.namesakes import name_by_place, tell_namesakes_apart
from elbowroom.formats.recognition.proposal import Proposal, table_title
from elbowroom.formats.recognition.respondents import key_columns, numbers_the_answers
from elbowroom.formats.recognition.rules import Certainty, Finding
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import match_key, text_of
from elbowroom.formats.vocabulary import NAMES, is_identifier, words_of
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of

_LOOKED_AT = 12
_MOST_NAMED = 20
_OF_EXCEPTIONS = (Role.CURRENT, Role.FIXED, Role.FORBIDDEN, Role.ALLOWED, Role.APART, Role.TOGETHER)
_NOT_ON_THE_LIST = Finding("not on the list", Role.IGNORE, "it is not on the list", Certainty.STATED)

Columns = tuple[int, ...]  # One, or those of first and last names


@dataclass(frozen=True)
class ClassList:
    source: Block  # As it was cut
    block: Block  # With its header and its names settled
    form: Block
    keys: list[tuple[Columns, Columns]]  # The form's columns and the list's that match, the most reliable first


def class_list(form: Block, others: Sequence[Block], agents: Collection[str] = ()) -> ClassList | None:
    """The table that has most of those who answered."""
    best = None
    most = 0
    for source in others:
        if not _may_be_a_class_list(source, agents):
            continue
        block = _without_a_false_header(source, form)
        found = ClassList(source, block, form, _matching_columns(form, block))
        matches = _matches(found)
        listed = {rows[0] for rows in matches.values()}
        # A table that only has some of those who answered says something about these, and lists nobody.
        share_needed = 0.5 if len(listed) < len(block.body) else 0.75
        if len(matches) > max(most, share_needed * len(form.body)):
            best = replace(found, block=_named_by_names(block))
            most = len(matches)
    return best


def join_class_list(roll: ClassList, form: Table, proposal: Proposal) -> Table:
    """The list's table. The form's rows take its names, and those that are not on it are left out."""
    table = list_table(roll.block, Role.JOB, proposal)
    for each in roll.block.turned.columns:
        if each.name and not each.pin and each.said != "total":  # A name is enough, wherever it stands.
            table.rows[each.index] = Line(Role.JOB, each.heading, each.name)
    tell_namesakes_apart(table, proposal)
    proposal.names[Role.JOB] = {match_key(table.rows[row].name) for row in table.members}

    matches = _matches(roll)
    by_spelling = _misspelt(form, table, matches)
    strangers = {}
    guesses = []
    for row in form.members:
        line = form.rows[row]
        written = line.name or name_by_place(form, row)
        found = matches.get(row) or by_spelling.get(row, [])
        if found and table.rows[found[0]].role == Role.JOB:
            line.name = table.rows[found[0]].name
            if len(found) > 1 or row in by_spelling:
                guesses.append(f"{quoted(written)} in row {form.sheet.row_key(row)} was taken for {quoted(line.name)}")
        elif not line.chosen:
            line.role = Role.IGNORE
            line.why = _NOT_ON_THE_LIST.evidence
            line.finding = _NOT_ON_THE_LIST
            if not found:  # Else the user has taken them off the list.
                strangers[row] = written
    _doubt(guesses, strangers, form, table_title(table.name), proposal)
    return table


def _misspelt(form: Table, table: Table, matches: dict[int, list[int]]) -> dict[int, list[int]]:
    """The answers that match nobody, but nearly have the name of somebody who has not answered."""
    answered = {rows[0] for rows in matches.values()}
    unanswered = {table.rows[row].name: row for row in table.members if row not in answered}
    known = KnownNames(unanswered)
    unmatched = [row for row in form.members if row not in matches and not form.rows[row].chosen]
    return {row: [unanswered[meant.name]] for row in unmatched if (meant := known.meant_by(form.rows[row].name))}


def _doubt(guesses: list[str], strangers: dict[int, str], form: Table, title: str, proposal: Proposal) -> None:
    if guesses:
        shown = guesses[:_MOST_NAMED]
        more = f", and {len(guesses) - len(shown):,} more likewise" if len(guesses) > len(shown) else ""
        proposal.report.doubt(Topic.JOBS, f"Not all answers agree with {title}: {', '.join(shown)}{more}.")
    if strangers:
        text = f"Answers that match nobody in {title} were left out: {some_of(list(strangers.values()), _MOST_NAMED)}."
        ways = {"leave them out": Role.IGNORE, "they count too": Role.JOB}
        doubt_rows(form, text, {meaning: dict.fromkeys(strangers, role) for meaning, role in ways.items()}, proposal)


def _may_be_a_class_list(block: Block, agents: Collection[str]) -> bool:
    if not block.body or block.pins.kind not in ("", "jobs") or block.pins.holds or block.quantity in _OF_EXCEPTIONS:
        return False
    if any((each.pin or each.said) in _OF_EXCEPTIONS and "" not in each.cells for each in block.columns[:_LOOKED_AT]):
        return False  # Such as last year's plan
    is_a_grid = sum(each.name in agents for each in block.columns) > 1
    return not (is_a_grid or capacity_columns(block) or choice_columns(block))


def _keys(block: Block, columns: Columns, rows: Sequence[int]) -> list[str]:
    cells = block.sheet.rows
    texts = (" ".join(text_of(cells[row][column]) for column in columns).strip() for row in rows)
    return [match_key(text) if text.isdecimal() or is_address(text) else name_key(text) for text in texts]


def _telling_columns(form: Block) -> list[Columns]:
    keys = [(column,) for column in key_columns(form)]
    named = [
        (each.index,) for each in form.columns[:_LOOKED_AT] if set(words_of(each.heading)) <= {*NAMES, "your", "full"}
    ]
    names = [form.names] if form.names and not numbers_the_answers(form, form.names[0]) else []
    return list(dict.fromkeys([*keys, *names, *named]))


def _matching_columns(form: Block, block: Block) -> list[tuple[Columns, Columns]]:
    theirs = [block.names, *((column,) for column in range(min(len(block.labels), _LOOKED_AT)))]
    keys_of = {columns: set(_keys(block, columns, block.body)) for columns in theirs if columns}
    pairs = []
    for own in _telling_columns(form):
        keys = set(_keys(form, own, form.body)) - {""}
        # Figures may equal each other by chance.
        are_figures = all(key.isdecimal() for key in keys)
        fit = [each for each in keys_of if not are_figures or each == block.names or _is_headed_as_a_key(block, each)]
        best = max(fit, key=lambda each: len(keys & keys_of[each]), default=None)
        if best and 3 * len(keys & keys_of[best]) > len(keys):
            pairs.append((own, best))
    return pairs


def _is_headed_as_a_key(block: Block, columns: Columns) -> bool:
    return columns[0] in key_columns(block) or is_identifier(block.labels[columns[0]].heading) or not block.header


def _matches(roll: ClassList) -> dict[int, list[int]]:
    """For each answer that has any, the rows of the list that it points to, the likeliest first."""
    found: dict[int, list[int]] = {}
    for own, theirs in roll.keys:
        keys = _keys(roll.block, theirs, roll.block.body)
        counts = Counter(keys)
        row_of = {key: row for key, row in zip(keys, roll.block.body, strict=True) if key and counts[key] == 1}
        for row, key in zip(roll.form.body, _keys(roll.form, own, roll.form.body), strict=True):
            if key in row_of and row_of[key] not in found.setdefault(row, []):
                found[row].append(row_of[key])
    return found


def _without_a_false_header(block: Block, form: Block) -> Block:
    """A bare list of names has none."""
    if len(block.header) != 1 or block.pins.rows:
        return block
    cells = block.sheet.rows[block.header[0]][:_LOOKED_AT]
    answered = {key for columns in _telling_columns(form) for key in _keys(form, columns, form.body)} - {""}
    if any(is_address(cell) or name_key(text_of(cell)) in answered for cell in cells):
        return replace(block, header=())
    return block


def _named_by_names(block: Block) -> Block:
    """The list is matched by any column, so its names need not be those that the form has."""
    numbers = block.sheet.column_numbers
    if any(block.pins.columns.get(numbers[column]) for column in block.names):
        return block
    return replace(block, names=name_columns(replace(block, names=()), ()) or block.names or (0,))
