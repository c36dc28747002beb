"""Names for rows that have none of their own."""

from collections import Counter

from elbowroom.formats.forms.ranks import counts_from_one
from elbowroom.formats.mapping import Table
from elbowroom.formats.notation import is_number
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.rules import Certainty, Finding
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import text_of
from elbowroom.formats.vocabulary import NAMES, is_identifier, role_of, words_of
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of

_FEWEST_REPEATS = 3
_ROWS_LOOKED_AT = 20
_NO_LABELS = Finding(
    "no labels",
    Role.AGENT,
    "the rows have no names, and its numbers are like those beside it",
    Certainty.GUESSED,
    others=(Role.HEADER,),
)


def tell_namesakes_apart(table: Table, proposal: Proposal) -> None:
    if renamed := _number_namesakes(table):
        proposal.report.warnings.append(f"People of the same name were told apart by a number: {some_of(renamed)}.")


def _number_namesakes(table: Table) -> list[str]:
    """Makes the second "Ann" "Ann (2)", and gives the new names."""
    taken = {table.rows[row].name for row in table.members}
    first_rows: dict[tuple[str, str], int] = {}
    numbers = Counter[str]()
    renamed = []
    for row in table.members:
        line = table.rows[row]
        name = line.name
        first = first_rows.setdefault((name, line.holds), row)
        if first == row or not name:
            continue
        while line.name in taken:
            numbers[name] += 1
            line.name = f"{name} ({numbers[name] + 1})"
        taken.add(line.name)
        renamed.append(line.name)
    return renamed


def name_by_place(table: Table, row: int) -> str:
    key = table.sheet.row_key(row)
    return f"Row {key}" if key.isdigit() else f"Column {key}"


def name_anonymous_rows(table: Table, proposal: Proposal) -> None:
    """A few labels over many rows are no names. One name that comes twice among others is a mistake, and stays so."""
    lines = [table.rows[row] for row in table.members]
    if any(line.holds for line in lines):
        return
    if _may_start_with_labels(table):
        table.columns[0].follow(_NO_LABELS)
    counts = Counter(line.name for line in lines)
    if set(counts) == {""}:
        for row in table.members:
            table.rows[row].name = name_by_place(table, row)
        return
    if not counts:
        return
    label, count = counts.most_common(1)[0]
    are_few = 2 * len(counts) <= len(lines) and count >= _FEWEST_REPEATS
    are_no_names = len(lines) - len(counts) >= _FEWEST_REPEATS and not _is_headed_as_names(table)
    if not (are_few or are_no_names):
        return
    for row in table.members:
        table.rows[row].name = table.rows[row].name or name_by_place(table, row)
    _number_namesakes(table)
    cause = f"{count:,} lines are all called {quoted(label)}" if label else f"{count:,} lines have no name"
    if heading := _heading_of_names(table):
        cause += f" under {quoted(heading)}, which was taken for a label only"
    proposal.report.doubt(Topic.JOBS, f"{cause}. Each line was read as a job of its own, and given a number.")


def _may_start_with_labels(table: Table) -> bool:
    """Unless a capacity vouches for its first column, or each row's ranks need it."""
    if any(line.role == Role.HEADER for line in table.columns):
        return False
    first = table.columns[0]
    if first.role != Role.AGENT or not first.heading or not first.finding or first.finding.rule != "like the others":
        return False
    rows = [table.sheet.rows[row] for row in table.members[:_ROWS_LOOKED_AT]]
    ranks = [[text_of(cell) for cell in row if is_number(cell)] for row in rows]
    return any(is_number(row[0]) for row in rows) and not all(counts_from_one(row) for row in ranks if row)


def _heading_of_names(table: Table) -> str:
    return next((line.heading for line in table.columns if line.role == Role.HEADER), "")


def _is_headed_as_names(table: Table) -> bool:
    heading = _heading_of_names(table)
    says_so = not NAMES.isdisjoint(words_of(heading)) or is_identifier(heading)
    return not heading or says_so or role_of(heading) in (Role.JOB, Role.AGENT)
