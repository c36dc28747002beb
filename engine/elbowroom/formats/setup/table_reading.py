"""How one table is read: its headings, its range, the rows that count, second answers and slips."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from elbowroom.formats.formulas.tree import ROW
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft
from elbowroom.formats.setup.facts import ColumnFacts, TableFacts
from elbowroom.formats.setup.formula_gaps import write_formula
from elbowroom.formats.setup.gaps import FORMULA, choices_of, choose_heading
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.sheets import match_key
from elbowroom.model.errors import InputError
from elbowroom.model.phrases import counted

_LAST_HEADER_ROW_OFFERED = 12
_MOST_SLIPS_SHOWN = 20
_MOST_PEOPLE_SHOWN = 3
_MOST_COLUMNS_SHOWN = 6
_TESTS = {"=": "is", "<>": "is not", ">=": "is at least", "<=": "is at most", "filled": "is filled in"}


def read_table(draft: Draft, table: TableFacts) -> TableFacts:
    """Its sentences come where the table is first used."""
    if table.name in draft.tables:
        return draft.tables[table.name]
    source = draft.table_called(table.source)
    if source is not None and source.entry and source.name not in draft.entries:
        draft.entries[source.name] = source.entry

    entry = dict(draft.entries.get(table.name, table.entry))
    if "values_of" in entry and draft.rounds:
        headings = [column.heading for each in draft.rounds for column in each.columns]
        entry["values_of"] = {**entry["values_of"], "columns": headings}
        table = _under(draft, table, entry, draft.step.sentences[-1])
    if not entry.keys() & {"rows", "values_of"}:
        fold = f"Only some rows of {table.title or table.name}, or another layout"
        _rows_left_out(draft, table, entry, fold)
        table = _layout(draft, table, entry, fold)
        _slips(draft, table, entry)
        _rows_that_count(draft, table, entry, fold)
        table = _under(draft, table, entry, draft.step.sentences[-1])
        _second_answers(draft, table, entry, fold)
        table = _under(draft, table, entry, draft.step.sentences[-1])
    draft.tables[table.name] = table
    draft.entries[table.name] = entry
    return table


def _under(draft: Draft, table: TableFacts, entry: Mapping[str, Any], sentence: Sentence) -> TableFacts:
    """The table as this entry reads it. If that fails, the live check says why too."""
    if entry == table.entry:
        return table
    try:
        changed = draft.material.table(table.name, dict(entry))
    except InputError as error:
        sentence.remark = str(error)
        return table
    return TableFacts(table.name, dict(entry), changed.columns, table.title, table.source)


def _set(entry: dict[str, Any], name: str, value: object) -> None:
    if value:
        entry[name] = value
    else:
        entry.pop(name, None)


def _layout(draft: Draft, table: TableFacts, entry: dict[str, Any], fold: str) -> TableFacts:
    gap = f"table.{table.name}"
    sentence = draft.step.sentence("Read the cells", fold=fold)
    cells = sentence.write(f"{gap}.range", "The range of cells", entry.get("range", ""), placeholder="all, or B3:F")
    _set(entry, "range", cells)

    sentence.say("with the headings")
    ways = choices_of({"": "along the top", "yes": "down the side"})
    usual_way = "yes" if entry.get("transpose") else ""
    is_turned = sentence.choose(f"{gap}.transpose", "Where the headings are", ways, usual_way)
    _set(entry, "transpose", bool(is_turned))

    line = "column" if is_turned else "row"
    lines = {"": f"in the {line} that was found", "0": "missing, so go by letters"}
    lines |= {str(number): f"in {line} {number} of them" for number in range(1, _LAST_HEADER_ROW_OFFERED + 1)}
    lines["1,2"] = f"in {line}s 1 and 2 together"
    wanted = draft.foresee(f"{gap}.header")
    if wanted.replace(",", "").isdecimal() and len(wanted) < 20 and "" not in wanted.split(","):
        lines.setdefault(wanted, f"in {line} {wanted} of them")
    header = sentence.choose(f"{gap}.header", f"The {line} of the headings", choices_of(lines), "")
    if header:
        numbers = [int(number) for number in header.split(",")]
        entry["header"] = numbers if len(numbers) > 1 else numbers[0]
    return _under(draft, table, entry, sentence)


def _rows_left_out(draft: Draft, table: TableFacts, entry: dict[str, Any], fold: str) -> None:
    """Recognition may have been wrong to take one for a total. A recipe's own conditions can be dropped too."""
    given = entry.get("where", [])
    kept = []
    for condition in given if isinstance(given, list) else [given]:
        label = table.margins.get(condition)
        gap = f"table.{table.name}.counts.{label or condition}"
        if label:
            is_in_sight = not table.source or _has_figures(draft, table.source, label)
            sentence = draft.step.sentence("In", Name(table.title or table.name), "the line", Name(label))
            sentence.fold = "" if is_in_sight else fold
            ways = {"": "is left out", "yes": "counts too"}
        elif label is None:
            sentence = draft.step.sentence("The condition", Name(str(condition)), fold=fold)
            ways = {"": "says which rows count", "yes": "holds no more"}
        if label == "" or not sentence.choose(gap, f"What holds for {label or condition}", choices_of(ways), ""):
            kept.append(condition)
    if kept != given and kept != [given]:
        _set(entry, "where", kept)


def _has_figures(draft: Draft, table_name: str, heading: str) -> bool:
    table = draft.table_called(table_name)
    column = table.column(heading) if table else None
    return column is not None and column.is_numeric


def _slips(draft: Draft, table: TableFacts, entry: dict[str, Any]) -> None:
    """Each spelling that recognition took for another can be left as it is."""
    replaced = dict(entry.get("replace", {}))
    slips = [(old, new) for old, new in replaced.items() if new and table.column(new) is None and not table.source]
    for old, new in slips[:_MOST_SLIPS_SHOWN]:
        sentence = draft.step.sentence(Name(old), "is")
        meanings = choices_of({"same": f"the same as {new}", "own": "something else"})
        if sentence.choose(f"table.{table.name}.slip.{old}", f"What {old} means", meanings, "same") == "own":
            del replaced[old]
    _set(entry, "replace", replaced)


def _rows_that_count(draft: Draft, table: TableFacts, entry: dict[str, Any], fold: str) -> None:
    gap = f"table.{table.name}.where"
    sentence = draft.step.sentence("Count", fold=fold)
    columns = [
        Choice(spelling.cell(ROW, each.heading), f"the rows whose {each.heading}") for each in table.columns[:100]
    ]
    tested = sentence.choose(gap, "The rows that count", [Choice("", "every row"), *columns, FORMULA], "")
    if tested == FORMULA.value:
        usable = {ROW: [each.heading for each in table.columns]}
        condition = write_formula(sentence, f"{gap}.formula", "The condition", 'row[Status] <> "Withdrawn"', usable)
    else:
        condition = _test_of(sentence, gap, tested) if tested else ""
    if condition:
        earlier = entry.get("where", [])
        entry["where"] = [*([earlier] if isinstance(earlier, str) else earlier), condition]


def _test_of(sentence: Sentence, gap: str, tested: str) -> str:
    test = sentence.choose(f"{gap}.test", "The test", choices_of(_TESTS), "<>")
    if test == "filled":
        return f"NOT(ISBLANK({tested}))"
    value = sentence.write(f"{gap}.value", "The value", is_required=True)
    return f"{tested} {test} {spelling.text(value)}" if value else ""


def _second_answers(draft: Draft, table: TableFacts, entry: dict[str, Any], fold: str) -> None:
    if "keep_latest" in entry:
        return
    gap = f"table.{table.name}.latest"
    time = likely.time_column(table)
    respondent = likely.respondent_column(table) if time else None
    sentence = draft.step.sentence("In", Name(table.title or table.name), "a second answer is known by")
    respondent = choose_heading(sentence, gap, "What shows a second answer", table, respondent, "nothing: all count")
    if respondent is None:
        sentence.fold = fold
        return
    sentence.say("and the last one counts, by")
    time = choose_heading(sentence, f"{gap}.by", "What says which is last", table, time, "its place in the table")
    entry["keep_latest"] = {"of": respondent.heading, "by": time.heading} if time else {"of": respondent.heading}
    _show_both(sentence, table, respondent, time)


def _show_both(sentence: Sentence, table: TableFacts, respondent: ColumnFacts, time: ColumnFacts | None) -> None:
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, cell in enumerate(respondent.cells):
        if cell:
            rows_of[match_key(cell)].append(row)
    repeated = [rows for rows in rows_of.values() if len(rows) > 1]
    if not repeated:
        sentence.remark = "Nobody has answered twice."
        return
    shown = [row for rows in repeated[:_MOST_PEOPLE_SHOWN] for row in rows[:3]]
    columns = list(dict.fromkeys(filter(None, [respondent, time, *table.columns])))[:_MOST_COLUMNS_SHOWN]
    sentence.rows = [[each.heading for each in columns]]
    for row in shown:
        sentence.rows.append([each.cells[row] for each in columns])
    earlier_answers = counted(sum(len(rows) - 1 for rows in repeated), "earlier answer")
    sentence.remark = f"That leaves out {earlier_answers}."
