"""Doubts about where a table starts, and whether its first row is a header."""

from collections.abc import Iterator, Sequence

from elbowroom.formats.mapping import Table
from elbowroom.formats.options import Options, roles_text
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Sheet, sheet_prefix, text_of
from elbowroom.model.errors import quoted

_SIDES = {Role.JOB: "a job", Role.AGENT: "an agent"}


def doubt_layout(blocks: Sequence[Block], tables: Sequence[Table], options: Options, report: ImportReport) -> None:
    """A table that was left out is doubted as a whole, so not here."""
    for block, table in _used(blocks, tables):
        sheet = block.sheet
        row = block.header[0] if block.header else block.body[0]
        has_header = table.rows[row].role == Role.HEADER
        start = f"{sheet.line(sheet.row_key(row))} ({quoted(_first_cell(sheet, row))})"
        finding = block.header_finding
        if block.cut_finding and not block.cut_finding.is_sure:
            text = f"{start} was taken for the start of another table, since {block.cut_finding.evidence}."
            text = f"{text} {block.cut_finding.advice}".strip()
        elif finding is None or finding.is_sure or has_header != bool(block.header):
            continue
        elif has_header:
            text = f"{start} was taken for the headings, since {finding.evidence}."
        elif table.rows[row].role in _SIDES:
            text = f"{start} was taken for {_SIDES[Role(table.side)]}, not for headings, since {finding.evidence}."
        else:
            continue
        topic = Topic.AGENTS if table.kind == Kind.AGENTS else Topic.JOBS
        is_cut_without_a_header = not has_header and block.cut_finding and not block.cut_finding.is_sure
        if table.side not in _SIDES or is_cut_without_a_header:
            report.doubt(topic, text)
        else:
            report.doubt(topic, text, "roles", _answers(block, Role(table.side), has_header, options))


def _used(blocks: Sequence[Block], tables: Sequence[Table]) -> Iterator[tuple[Block, Table]]:
    by_place = {_place(block.sheet): block for block in blocks if block.header or block.body}
    for table in tables:
        upright = table.turned() if table.sheet.is_turned else table
        block = by_place.get(_place(upright.sheet))
        if block and table.kind != Kind.IGNORE and len(upright.rows) == len(block.sheet.rows):
            yield block, upright


def _place(sheet: Sheet) -> tuple[int, str]:
    return sheet.number, sheet.span()


def _first_cell(sheet: Sheet, row: int) -> str:
    return next(text_of(cell) for cell in sheet.rows[row] if cell != "")


def _answers(block: Block, side: Role, has_header: bool, options: Options) -> dict[str, str]:
    """Titles stay out either way, also once they stand in the middle of a table."""

    def answer(role: Role) -> str:
        roles = dict.fromkeys(sorted(block.title_rows), Role.IGNORE) if role == side else {}
        roles |= dict.fromkeys(block.header or block.body[:1], role)
        said = ((sheet_prefix(block.sheet) + block.sheet.span(row=row), each) for row, each in roles.items())
        return roles_text((*options.roles, *said))

    meanings = {Role.HEADER: "headings", side: _SIDES[side]}
    order = (Role.HEADER, side) if has_header else (side, Role.HEADER)
    return {answer(role): meanings[role] for role in order}
