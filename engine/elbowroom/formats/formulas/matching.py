"""The functions that find one value among others: MATCH, ISIN and LOOKUP."""

from collections.abc import Iterator

import numpy as np

from elbowroom.formats.formulas.allowance import STEPS_OF_AN_OBJECT, STEPS_OF_SORTING
from elbowroom.formats.formulas.comparisons import Source
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.operators import are_equal
from elbowroom.formats.formulas.ratios import inexact
from elbowroom.formats.formulas.scope import Scope, UnknownTable
from elbowroom.formats.formulas.table import NO_ROW, RowIndex, Table, TableColumn, positions_in
from elbowroom.formats.formulas.tree import AGENT, JOB, Call, Constant, Formula
from elbowroom.formats.formulas.values import BLANKS, Values, distinct, first_point, item_at
from elbowroom.formats.formulas.words import BLANK_WORD, Ids, Kind
from elbowroom.model.errors import quoted


def match(run: Evaluation, call: Call) -> Values:
    positions, wanted, faults = _positions(run, call)
    found = Values.of_numbers(inexact(positions.astype(np.float64))).unless(positions == 0, BLANKS)
    return found.with_gaps_of(wanted).with_faults_of(wanted, faults)


def is_in(run: Evaluation, call: Call) -> Values:
    positions, wanted, faults = _positions(run, call)
    return Values.of_truths(positions > 0).with_gaps_of(wanted).with_faults_of(wanted, faults)


def _positions(run: Evaluation, call: Call) -> tuple[Ids, Values, Values]:
    """From 1, or 0 where it is not there. Then what is looked for, and the first fault among the others."""
    wanted = run.singles(call.arguments[0])
    positions = np.zeros((1, 1), np.int64)
    passed = np.zeros((1, 1), np.int64)
    faults = BLANKS
    labels = []
    for node in call.arguments[1:]:
        candidates = run.values(node)
        if not {JOB, AGENT} <= node.varies_by:  # Whole tables of pairs are too large to keep.
            labels.append((node, candidates))
        faults = candidates.with_faults_of(faults)
        is_list = candidates.kind == Kind.LIST
        within = np.zeros((1, 1), np.int64)
        lengths = np.ones((1, 1), np.int64)
        if not is_list.all():
            within = are_equal(run, wanted, candidates).astype(np.int64)
        if is_list.any():
            in_list, list_lengths = _positions_in_lists(run, wanted, candidates)
            within = np.where(is_list, in_list, within)
            lengths = np.where(is_list, list_lengths, 1)
        positions = np.where((positions == 0) & (within > 0), passed + within, positions)
        passed = passed + lengths
    if len(labels) == len(call.arguments) - 1:
        run.note_comparison(call.function, call.arguments[0], wanted, labels)
    return positions, wanted, faults


def _positions_in_lists(run: Evaluation, wanted: Values, lists: Values) -> tuple[Ids, Ids]:
    """The position in each list, from 1, and the list's length. Both mean nothing where there is no list."""
    wanted_keys = run.keys(wanted)
    list_numbers, which = distinct(np.where(lists.kind == Kind.LIST, lists.word, 0))
    items = [run.words.lists[number] for number in list_numbers.tolist()]
    lengths = np.array([len(each) for each in items])
    run.spend_steps(STEPS_OF_SORTING * int(lengths.sum()))
    keys = run.words.keys(np.concatenate(items))
    key_count = max(keys.max(), wanted_keys.max()) + 1
    owners = np.repeat(np.arange(len(items)), lengths)
    entries, first_items = np.unique(owners * key_count + keys, return_index=True)
    found = positions_in(entries, which * key_count + wanted_keys)
    starts = np.cumsum(lengths) - lengths
    return np.where(found >= 0, first_items[found] - starts[which] + 1, 0), lengths[which]


def looked_up_in(formula: Formula, scope: Scope, call: Call) -> tuple[Table, list[TableColumn]]:
    """The table of a LOOKUP, and its key columns. Refuses any name in quotes that is not known."""
    table_node, column_node = call.arguments[:2]
    assert isinstance(table_node, Constant)
    try:
        table = scope.table_named(table_node.text)
    except UnknownTable as unknown:
        raise formula.error(str(unknown), table_node.position) from None

    def column_named(node: Constant) -> TableColumn:
        column = table.find(node.text)
        if column is None:
            raise formula.error(table.why_not_found(node.text), node.position)
        return column

    if isinstance(column_node, Constant):
        column_named(column_node)
    return table, [column_named(node) for node in call.arguments[2::2] if isinstance(node, Constant)]


def look_up(run: Evaluation, call: Call) -> Values:
    if call not in run.prepared:
        table, key_columns = looked_up_in(run.formula, run.scope, call)
        run.spend_steps(STEPS_OF_SORTING * len(table) * len(key_columns))
        run.prepared[call] = table, key_columns, RowIndex(table, key_columns)
    table, key_columns, index = run.prepared[call]
    heading_node = call.arguments[1]
    headings = run.singles(heading_node)

    gaps = Values.of_truths(np.ones((1, 1), bool)).with_gaps_of(headings)
    key_words = []
    for node, key_column in zip(call.arguments[3::2], key_columns, strict=True):
        wanted = run.singles(node)
        run.note_comparison(call.function, node, wanted, _keys_in(table, key_column))
        gaps = gaps.with_gaps_of(gaps, wanted)
        key_words.append(run.word_ids(wanted))
    rows, second_rows = index.matches(key_words)

    heading_ids, which = distinct(run.word_ids(headings))
    run.spend_steps(len(table) * min(len(heading_ids), len(table.columns)) + STEPS_OF_AN_OBJECT * len(heading_ids))
    columns = [table.find(run.words.texts[word]) for word in heading_ids.tolist()]
    found = Values.of_words(_cells(columns, which, rows), run.words)
    if run.point is not None and columns[0] is not None and rows.item() != NO_ROW:
        run.note_cell(columns[0].place(rows.item()), found.word.item())

    is_repeated = second_rows != NO_ROW
    if is_repeated.any():
        first, second = (table.line(item_at(each, first_point(is_repeated))) for each in (rows, second_rows))
        reason = f"the table {quoted(table.name)} has two rows with these keys, {first} and {second}."
        found = run.failing(found, is_repeated, call, reason)
    is_unknown = np.array([column is None for column in columns])[which] & ~headings.is_blank
    if is_unknown.any():
        reason = table.why_not_found(run.text_at(headings, first_point(is_unknown)))
        found = run.failing(found, is_unknown, heading_node, reason)
    return found.with_gaps_of(gaps)


def _keys_in(table: Table, column: TableColumn) -> Iterator[tuple[Source, Values]]:
    """Only once they are asked for."""
    yield (table.name, column.heading), Values.of_words(column.ids[None], table.words)


def _cells(columns: list[TableColumn | None], which: Ids, rows: Ids) -> Ids:
    """For each pair, the cell in the column and the row that it asks for."""
    known = [column for column in columns if column is not None]
    if not known:
        return np.full((1, 1), BLANK_WORD)
    # The last row and the last column are blank, for what was not found.
    cells = np.full((len(known) + 1, len(known[0].rows) + 1), BLANK_WORD)
    cells[:-1, :-1] = [column.ids_in_use() for column in known]
    is_known = np.array([column is not None for column in columns])
    lines = np.where(is_known, np.cumsum(is_known) - 1, -1)
    return cells[lines[which], rows]
