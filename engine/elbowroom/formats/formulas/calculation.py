"""A formula within a scope: its results for all pairs, and the message for one that failed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from elbowroom.formats.formulas import operators
from elbowroom.formats.formulas.evaluation import Evaluation, Fault
from elbowroom.formats.formulas.functions import FUNCTIONS
from elbowroom.formats.formulas.matching import looked_up_in
from elbowroom.formats.formulas.ratios import Flags
from elbowroom.formats.formulas.references import cells_of
from elbowroom.formats.formulas.scope import Scope
from elbowroom.formats.formulas.tree import NAME, PERIOD, ROW, Call, Chain, Constant, Formula, Negation, Node, Reference
from elbowroom.formats.formulas.values import Point, Values, first_point
from elbowroom.formats.formulas.words import Doubt, Ids
from elbowroom.formats.notation import written
from elbowroom.formats.report import ImportQuestion, OpenQuestions
from elbowroom.model.errors import InputError, quoted

# What a result is wanted as: `Evaluation.numbers`, say.
Reading = Callable[[Evaluation, Node], Values]

EVERYWHERE: Flags = np.ones((1, 1), bool)

_MOST_CELLS_NAMED = 4


class Calculation:
    def __init__(self, formula: Formula, scope: Scope, reading: Reading = Evaluation.singles) -> None:
        """Refuses every unknown table and column, before any work is done."""
        self.formula = formula
        self._scope = scope
        self._reading = reading
        self._run = Evaluation(formula, scope, _work_out)
        self.columns = columns_read(formula, scope)
        scope.allowance.spend_steps(scope.steps(formula), formula.place)

    @property
    def periods(self) -> Sequence[int | None]:
        """Those in which its results may differ."""
        return range(len(self._scope.periods)) if PERIOD in self.formula.varies_by else [None]

    def unchecked(self, period: int | None = None) -> Values:
        """With its faults still in it."""
        self._run.period = period
        with np.errstate(all="ignore"):
            return self._reading(self._run, self.formula.root)

    def results(self, period: int | None = None, matters: Flags = EVERYWHERE) -> Values:
        """Refuses a fault on a pair that matters."""
        values = self.unchecked(period)
        if values.is_fault.any() and (has_failed := values.is_fault & matters).any():
            raise self.failure(first_point(has_failed), period)
        return values

    def refuse_faults(self, where: Flags) -> None:
        """For pairs that are known to have failed in some period."""
        if where.any():
            for period in self.periods:
                self.results(period, where)

    def word_ids(self, values: Values) -> Ids:
        return self._run.word_ids(values)

    def text_at(self, values: Values, point: Point) -> str:
        return self._run.text_at(values, point)

    def refuse(self, where: Flags, reason: str, period: int | None = None) -> None:
        """For a result that is no fault in itself, such as a blank size."""
        if where.any():
            raise self.error_at(first_point(where), reason, period)

    def error_at(self, point: Point, reason: str, period: int | None = None) -> InputError:
        return self._error(Fault(self.formula.root, reason), point, period)

    def failure(self, point: Point, period: int | None) -> InputError:
        """The error for a pair whose result is a fault."""
        run = self._run.only_at(point, period)
        with np.errstate(all="ignore"):
            values = self._reading(run, self.formula.root)
        fault = run.faults[values.word.item()] if values.is_fault.all() else Fault(self.formula.root, "it fails.")
        error = self._error(fault, point, period)
        if form := written(fault.ambiguous_number.strip()):
            choices = {"point": f"it is {form.point}", "comma": f"it is {form.comma}"}
            cells = " ".join(self._cells_behind(fault.node, point, period))
            text = f"{cells} {quoted(fault.ambiguous_number)} {Doubt.DECIMAL_MARK}"
            return OpenQuestions([ImportQuestion("decimal", text.strip(), choices)])
        return error

    def _error(self, fault: Fault, point: Point, period: int | None) -> InputError:
        sentences = [fault.reason, *self._cells_behind(fault.node, point, period)]
        if who := self._scope.describe(self.formula.varies_by, point, period):
            sentences.append(f"This is for {who}.")
        position = None if fault.node is self.formula.root else fault.node.position
        return self.formula.error(" ".join(sentences), position)

    def _cells_behind(self, node: Node, point: Point, period: int | None) -> list[str]:
        run = self._run.only_at(point, period)
        with np.errstate(all="ignore"):
            run.values(node)
        return list(dict.fromkeys(run.cells_read))[-_MOST_CELLS_NAMED:]


class Gaps(NamedTuple):
    """Where a condition does not hold."""

    unmet: Flags
    failed: Flags


def gaps_in_condition(condition: Calculation, periods: Sequence[int | None]) -> Gaps:
    """It has to be met in each of these periods."""
    gaps = Gaps(~EVERYWHERE, ~EVERYWHERE)
    for period in periods:
        values = condition.unchecked(period)
        gaps = Gaps(gaps.unmet | ~(values.is_met | values.is_fault), gaps.failed | values.is_fault)
    return gaps


def all_met(conditions: Sequence[Calculation], matters: Flags = EVERYWHERE, period: int | None = None) -> Flags:
    """One condition may fail where another is not met, so that it can be guarded."""
    all_gaps = [gaps_in_condition(condition, [period]) for condition in conditions]
    none_is_unmet = EVERYWHERE
    for gaps in all_gaps:
        none_is_unmet = none_is_unmet & ~gaps.unmet
    are_met = none_is_unmet
    for condition, gaps in zip(conditions, all_gaps, strict=True):
        if gaps.failed.any():
            condition.results(period, none_is_unmet & matters)
            are_met = are_met & ~gaps.failed
    return are_met


def columns_read(formula: Formula, scope: Scope) -> tuple[str, ...]:
    """What a `Label` lists for it. Refuses every unknown table and column."""
    columns = []
    for node in formula.root.walk():
        if isinstance(node, Reference):
            scope.check(formula, node)
            if node.placeholder not in (NAME, ROW):
                heading = node.heading if node.placeholder else scope.column(node, None).heading
                columns.append(f"{node.side}[{heading}]")
        elif isinstance(node, Call) and node.function == "LOOKUP":
            table, key_columns = looked_up_in(formula, scope, node)
            wanted = node.arguments[1]
            headings = [column.heading for column in key_columns]
            headings.append(wanted.text if isinstance(wanted, Constant) else "#any")
            # A sheet that is called "job" must not pass for the jobs' own columns.
            name = quoted(table.name) if table.name in ("job", "agent") else table.name
            columns += [f"{name}[{heading}]" for heading in headings]
    return tuple(dict.fromkeys(columns))


def _work_out(run: Evaluation, node: Node) -> Values:
    match node:
        case Constant():
            return Values.of_words(np.full((1, 1), run.words.read(node.text)), run.words)
        case Reference():
            return cells_of(run, node)
        case Negation():
            return operators.negation(run, node)
        case Chain():
            return operators.chain(run, node)
        case Call():
            return FUNCTIONS[node.function].work_out(run, node)
    raise TypeError(node)
