"""What the headings say about the whole problem: the sense, whether prices are by the unit, and the planner's nouns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_number
from elbowroom.formats.options import Options
from elbowroom.formats.recognition.cells import crossing_cells
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.sheets import text_of
from elbowroom.formats.units import amount_unit, priced_per
from elbowroom.formats.vocabulary import (
    FOREIGN_NOUNS,
    IDENTIFIERS,
    NAMES,
    PEOPLE,
    role_of,
    sense_of,
    side_word,
    words_of,
)
from elbowroom.model.errors import quoted

_NO_NOUNS = {"sheet", "data", "list", "first", "last", "full", "your", "who", "what", "which", "from", "to", "the"}
_WHOLE = "job|task|order|assignment|pair|team|crew|student|project"
_MOST_IN_A_NAME = r"(?i)\((?:(?:max\.?|up to|capacity:?) ?|(?=\d+ (?:places|seats|spots)))(\d+)\D{0,8}\)"
_SINGULARS = {"people": "person", "children": "child", "staff": "staff member", "theses": "thesis"}


def recognised_settings(tables: Sequence[Table], proposal: Proposal) -> Options:
    options, main = proposal.options, tables[0]
    job, agent = _noun(tables, "job"), _noun(tables, "agent")
    options = replace(
        options, job_noun=options.job_noun or job, agent_noun=options.agent_noun or agent * (agent != job)
    )
    values = list(along(tables, "job", "value"))
    headings = [*(each.heading for each in values if each.table.kind == "pairs"), *main.headings]
    if main.holds == "value" and main.is_grid and not options.sense and not any(map(sense_of, headings)):
        _ask_if_ranks(main, proposal)
    for needs in along(tables, "job", "needs"):
        _check_if_sizes(needs, proposal)
    sizes = list(along(tables, "job", "size"))
    for size in sizes:
        _check_if_needs(size, options.agent_noun, proposal)
    priced = next((heading for heading in headings if _is_a_unit_price(heading)), "")
    if priced and sizes and not options.per_unit and (main.holds == "value" or main.kind == "pairs"):
        unit, own = priced_per(priced), amount_unit(sizes[0].heading)
        if unit == own or (not own and (unit == "units" or role_of(sizes[0].heading, True) == "size")):
            options = replace(options, per_unit="yes")
            proposal.report.warnings.append(f"Each of {quoted(priced)} is multiplied by {quoted(sizes[0].heading)}.")
        else:
            proposal.report.warnings.append(
                f"{quoted(priced)} was read as the value of a whole job. If it is for one unit of "
                f"{quoted(sizes[0].heading)}, say so with per_unit=yes."
            )
    return options


def _is_a_unit_price(heading: str) -> bool:
    is_money = role_of(heading) in ("value", "rate") or bool(re.search(r"[$€£]|EUR|USD|GBP", heading))
    return is_money and bool(priced_per(heading) or re.search(rf"(?i)[$€£] ?/|\bper (?!{_WHOLE})", heading))


def capacities_in_words(tables: Sequence[Table], proposal: Proposal) -> str:
    """ "Archery (max 2)" as a name, or "Max cases per solicitor | 2" beside the table. As the option has them."""
    if any(along(tables, "agent", "capacity")):
        return ""
    names = [line.name for line in (*tables[0].columns, *tables[0].rows[:1000]) if line.role == "agent" and line.name]
    stated = {name: found[1] for name in names if (found := re.search(_MOST_IN_A_NAME, name)) and "=" not in name}
    if stated:
        return ",".join(f"{name}={most}" for name, most in stated.items())
    for table in tables:
        for row in [row for row, line in enumerate(table.rows[:100]) if line.role == "ignore"]:
            cells = [cell for cell in table.sheet.rows[row] if cell != ""]
            if len(cells) == 2 and role_of(cells[0]) == "capacity" and is_number(cells[1]):
                proposal.report.warnings.append(f"{quoted(cells[0])} was read as every agent's capacity.")
                table.rows[row] = Line("ignore", str(cells[0]))
                return text_of(cells[1])
    return ""


def _ask_if_ranks(main: Table, proposal: Proposal) -> None:
    cells = crossing_cells(main)
    by_job = cells if main.side == "job" else list(zip(*cells, strict=True))
    given = [sorted(text_of(cell).zfill(3) for cell in row if is_number(cell)) for row in by_job]
    if len(given) > 3 and all(row == [f"{n:03}" for n in range(1, len(row) + 1)] and len(row) > 1 for row in given):
        choices = {"min": "1 is the best", "max": "1 is the worst"}
        proposal.ask("sense", "Each job numbers its agents 1, 2, 3. Which end is the best?", choices)


def _check_if_sizes(needs: Part, proposal: Proposal) -> None:
    """A "Headcount" of 5 beside three tables is the size of a party."""
    assert needs.column is not None
    cells = {text_of(needs.table.sheet.rows[row][needs.column]) for row in needs.table.members}
    is_too_many = any(cell.isdecimal() and int(cell[:9]) > len(proposal.names["agent"]) for cell in cells)
    if is_too_many and not needs.chosen:
        cause = f"{needs.title} has more than there are agents. What is it?"
        proposal.ask_about_line(needs.table.sheet, needs.column, cause, ("size", "ignore", "needs"))


def _check_if_needs(size: Part, agent_noun: str, proposal: Proposal) -> None:
    """A "Demand" of 2 may be a size, or two different people."""
    if size.chosen or not {"demand", "need", "needs", "requirement"} >= set(words_of(size.heading) or "?"):
        return
    assert size.column is not None
    cells = {text_of(size.table.sheet.rows[row][size.column]) for row in size.table.members}
    if not all(cell.isdecimal() and len(cell) < 3 and int(cell) <= len(proposal.names["agent"]) for cell in cells):
        return
    if agent_noun in PEOPLE:
        cause = f"{size.title} may be each job's size, or how many {agent_noun}s it takes. Which is it?"
        proposal.ask_about_line(size.table.sheet, size.column, cause, ("needs", "size"))
    else:
        proposal.report.warnings.append(f"{size.title} was read as sizes, and not as how many agents each job takes.")


def _noun(tables: Sequence[Table], side: str) -> str:
    """From the heading of the names, a word that they all start with, or a heading such as "Current crew"."""
    headings, names = [], list[str]()
    for table in tables:
        if table.side in (side, "pair"):
            role = side if table.kind == "pairs" else "header"
            headings += [line.heading for line in table.columns if line.role == role][:1]
        if table.kind != "pairs":
            names = names or [
                line.name for line in (*table.rows[:50], *table.columns[:50]) if line.role == side and line.heading
            ]
    firsts = {found[1] if (found := re.fullmatch(r"([A-Za-z]{3,}) [A-Z\d]{1,5}", name)) else "" for name in names}
    headings += list(firsts) if len(firsts) == 1 and len(names) > 1 else []
    if side == "agent":
        headings += [
            side_word(each.heading, side) for each in along(tables, "job", "current", "fixed", "needs", "choice")
        ]
        headings += [side_word(line.band, side) for line in tables[0].columns[:10]]
    headings += [
        table.sheet.name
        for table in tables
        if table.side == side and not table.is_grid and side_word(table.sheet.name, side)
    ]
    return next(filter(None, map(_as_a_noun, headings)), "")


def _as_a_noun(heading: str) -> str:
    words = [word for word in words_of(heading) if word not in IDENTIFIERS | NAMES]
    if not 0 < len(words) <= 2 or not heading.isascii() or re.search(r"[\\/?]", heading):
        return ""
    if role_of(heading) not in (None, "job", "agent") or any(
        not word.isalpha() or word in _NO_NOUNS | FOREIGN_NOUNS or not 2 <= len(word) <= 14 for word in words
    ):
        return ""
    last = _SINGULARS.get(words[-1]) or re.sub(
        r"ies$", "y", re.sub(r"(?<=ch|sh|ss)es$|(?<![suie])s$|(?<=[^i]e)s$", "", words[-1])
    )
    return " ".join([*words[:-1], last.upper() if heading.isupper() and len(last) < 4 else last])
