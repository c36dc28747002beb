"""Figures that are added up or compared share a scale, on which each is a whole number."""

from collections.abc import Sequence

from elbowroom.formats.blueprint.numbers import Numbers
from elbowroom.formats.report import ImportReport
from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, plain
from elbowroom.model.errors import InputError
from elbowroom.model.tables import Integers
from elbowroom.model.validation import too_large


def scaled_values(parts: Sequence[Numbers], terms: int, report: ImportReport) -> tuple[list[Integers], int]:
    """Each part's whole numbers, and their decimal places. A plan adds up `terms` of them at most."""
    parts = _rounded(parts, terms, "Values were rounded", report, down=False)
    return _scaled(parts, "values")


def scaled_amounts(parts: Sequence[Numbers], terms: int, report: ImportReport) -> tuple[list[Integers], int]:
    """Likewise. Sizes round down, so that three jobs of 2/3 still fit into 2."""
    parts = _rounded(parts, terms, "Sizes and capacities were rounded down", report, down=True)
    return _scaled(parts, "sizes and capacities")


def decimals_to_round_to(parts: Sequence[Numbers], terms: int) -> int | None:
    """If any has too many decimals, all keep as many as a sum of `terms` such numbers leaves room for."""
    largest = max(abs(part.farthest) for part in parts)
    if largest > MAX_TOTAL or all(part.places <= MAX_DECIMALS for part in parts):
        return None
    decimals = MAX_DECIMALS
    while decimals and largest.scaleb(decimals) * terms > MAX_TOTAL:
        decimals -= 1
    return decimals


def _rounded(parts: Sequence[Numbers], terms: int, what: str, report: ImportReport, *, down: bool) -> Sequence[Numbers]:
    decimals = decimals_to_round_to(parts, terms)
    if decimals is None:
        return parts
    results = [part.rounded(decimals, down=down) for part in parts]
    if changes := [change for _, change in results if change]:
        example, became = max(changes)
        report.warnings.append(f"{what} to {decimals} decimal places: {example} became {plain(became)}.")
    return [part for part, _ in results]


def _scaled(parts: Sequence[Numbers], what: str) -> tuple[list[Integers], int]:
    decimals = max(part.places for part in parts)
    if max(abs(part.farthest) for part in parts).scaleb(decimals) > MAX_TOTAL:
        raise InputError(too_large(what))
    return [part.scaled_to(decimals) for part in parts], decimals
