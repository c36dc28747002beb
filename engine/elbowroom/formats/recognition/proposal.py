"""What recognition has to go on, and what it cannot settle."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.mapping.findings import Certainty
from elbowroom.formats.options import Options, roles_text
from elbowroom.formats.recognition.attributes import Names
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.unsure import line_title as line_title
from elbowroom.formats.recognition.unsure import table_title as table_title
from elbowroom.formats.recognition.unsure import unsure_findings
from elbowroom.formats.report import ImportQuestion, ImportReport
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Sheet, range_key

_MAX_QUESTIONS = 12


@dataclass
class Proposal:
    options: Options
    report: ImportReport
    only_table: bool  # Then a letter or a number is enough to name a line.
    names: Names = field(default_factory=lambda: {"job": (), "agent": (), "": ()})
    questions: list[ImportQuestion] = field(default_factory=list)

    def ask(self, option: str, text: str, choices: dict[str, str]) -> None:
        # Which table is the main one changes all that follows.
        if len(self.questions) < _MAX_QUESTIONS and not any(each.option == "sheet" for each in self.questions):
            self.questions.append(ImportQuestion(option, text, choices))

    def voice_findings(self, tables: Sequence[Table]) -> None:
        """The last step of recognition: each guess becomes a doubt, and what is unknown a question."""
        for unsure in unsure_findings(tables, self.only_table):
            choices = {roles_text((*self.options.roles, *roles)): meaning for roles, meaning in unsure.answers.items()}
            if unsure.finding.certainty == Certainty.UNKNOWN:
                self.ask("roles", unsure.text, choices)
            elif choices:
                self.report.doubt(unsure.topic, unsure.text, "roles", choices)
            else:
                self.report.doubt(unsure.topic, unsure.text)

    def line_key(self, sheet: Sheet, column: int) -> str:
        return sheet.column_key(column) if self.only_table else range_key(sheet, column)

    def ask_roles(self, text: str, ways: dict[tuple[str, str], str]) -> None:
        """`ways` gives the meaning of each key with a role."""
        given = self.options.roles
        self.ask("roles", text, {roles_text((*given, (key, role))): meaning for (key, role), meaning in ways.items()})


def frame_lines(block: Block) -> list[Line]:
    """For each column: its names and titles are marked, and the rest are left out until something claims them."""
    lines = [Line(Role.IGNORE, label.heading) for label in block.labels]
    for index in block.names:
        lines[index].role = Role.HEADER
        lines[index].chosen = block.sheet.column_numbers[index] in block.pins.columns
    for index in block.title_columns:
        lines[index] = Line(Role.IGNORE, why="it is a title")
    return lines


def left_out_table(block: Block, why: str) -> Table:
    rows = [Line(Role.IGNORE)] * len(block.sheet.rows)
    return Table(block.sheet, block.name, Kind.IGNORE, rows, frame_lines(block), block.headings, why=why)
