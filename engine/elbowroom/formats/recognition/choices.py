"""Columns in which each job names its agents: ranked choices, or the ticked boxes of a form."""

from collections import Counter
from collections.abc import Sequence

from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import sample
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns
from elbowroom.formats.sheets import items_in, match_key
from elbowroom.formats.vocabulary import lists_choices, rank_in

_SAMPLE = 200


def names_in(block: Block) -> set[str]:
    return {match_key(each.name) for each in block.turned.columns} - {""}


def choice_columns(block: Block, others: Sequence[Block] = ()) -> list[Column]:
    """Empty unless the block is a list of jobs with such columns."""
    if pinned := [each for each in block.columns if each.pin in ("choice", "allowed")]:
        return [] if len(crossing_columns(block)) > 1 and not _pooled(block) else pinned + _pooled(block)
    if capacity_columns(block.turned):
        return []
    free = [each for each in block.columns[:60] if not each.pin and each.content != "blank"]
    ranked = [each for each in free if rank_in(each.heading)]
    are_agents = all(any(match_key(each.name) in names_in(other) for other in others) for each in ranked)
    if (len(ranked) > 1 or any(each.content == "text" for each in ranked)) and not are_agents:
        return ranked
    if sum(each.content == "numbers" for each in crossing_columns(block)) > 1:
        return []
    texts = [each for each in free if each.content == "text" and each.hinted not in ("note", "skill")]
    return _pooled(block) or [each for each in texts if lists_choices(each.heading) or _lists_from_a_pool(each)]


def _pooled(block: Block) -> list[Column]:
    """Columns that draw on the same names, and never twice in a row. Words such as Keen do come twice."""
    texts = [each for each in block.columns[:60] if each.content == "text" and each.pin in ("", "choice")]
    counts = Counter(cell for each in texts for cell in set(each.cells[:_SAMPLE]) if cell != "")
    pooled = [
        each for each in texts if 2 * sum(counts[cell] > 1 for cell in sample(each.cells)) > len(sample(each.cells))
    ]
    rows = [
        [cell for cell in row if cell != ""] for row in zip(*(each.cells[:_SAMPLE] for each in pooled), strict=True)
    ]
    are_ranks = all(rank_in(str(cell)) for cell in counts)
    is_long = len(rows) > 2 and len(pooled) > 2 - (len(rows) > 7)
    return pooled if is_long and not are_ranks and all(len(set(row)) == len(row) for row in rows) else []


def _lists_from_a_pool(column: Column) -> bool:
    lists = [items_in(cell) for cell in sample(column.cells)]
    counts = Counter(item for each in lists for item in each)
    return 2 * sum(len(each) > 1 for each in lists) > len(lists) and 2 * len(counts) <= counts.total()
