"""Which side of a grid is the agents: the one that has the capacities, whatever it is called."""

from collections.abc import Sequence

from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.contents import sample
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.roles import OF_A_JOB, OF_AN_AGENT, OTHER_SIDE
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import PEOPLE, is_doubtful, role_of, words_of


def side_of_rows(block: Block, listed: Sequence[set[str]], proposal: Proposal) -> str:
    """The agents are what has a capacity. `listed` are the names in other tables of capacities."""
    if kind := proposal.options.rows or block.pins.kind:
        return kind.removesuffix("s")
    ways = {"agent": block, "job": block.turned}
    for side, way in ways.items():
        for column in way.columns:
            if column.pin in ("job", "agent"):
                return OTHER_SIDE[side] if column.pin == "agent" else side
        if named := {way.pins.columns.get(way.sheet.column_numbers[index]) for index in way.names} & {"job", "agent"}:
            return str(named.pop()) if way is block else OTHER_SIDE[str(named.pop())]
    if pinned := [side for side, way in ways.items() if any(each.pin == "capacity" for each in way.columns)]:
        return pinned[0]
    keys = {"agent": _keys(block.turned), "job": _keys(block)}
    matches = {side: max((len(names & own) for names in listed), default=0) for side, own in keys.items()}
    scores = {side: (matches[side], matches[side] / max(1, len(keys[side]))) for side in keys}
    for loosely in (False, True):
        found = [side for side, way in ways.items() if capacity_columns(way, loosely)]
        if loosely and scores["job"] != scores["agent"]:
            return max(scores, key=scores.__getitem__)
        if len(found) > 1:
            found = [side for side in found if not _is_all_ones(ways[side], loosely)] or found
        if len(found) == 1:
            return found[0]
        if found:
            return _ask_which_way("Both a row and a column look like the capacities.", "job", proposal)
    return _side_without_capacities(block, proposal)


def _keys(block: Block) -> set[str]:
    return {match_key(each.name) for each in block.columns}


def _is_all_ones(block: Block, loosely: bool) -> bool:
    return all({match_key(cell) for cell in sample(each.cells)} == {"1"} for each in capacity_columns(block, loosely))


def _side_without_capacities(block: Block, proposal: Proposal) -> str:
    votes = set()
    for side, way in (("job", block), ("agent", block.turned)):
        roles = {each.pin or (None if is_doubtful(each.heading) else each.said) for each in way.columns}
        votes |= {side} if roles & (OF_A_JOB.keys() - OF_AN_AGENT.keys()) else set()
        votes |= {OTHER_SIDE[side]} if roles & (OF_AN_AGENT.keys() - OF_A_JOB.keys()) else set()
    corner = role_of(block.corner, strictly=True)
    if len(votes) != 1 and corner in ("job", "agent") and PEOPLE.isdisjoint(words_of(block.corner)):
        return corner
    if len(votes) == 1:
        return votes.pop()
    likely = "job" if len(block.body) >= len({each.name or each.index for each in crossing_columns(block)}) else "agent"
    if not proposal.options.capacity:
        return _ask_which_way("Nothing tells which side of the table has the capacities.", likely, proposal)
    proposal.report.warnings.append(
        f"Nothing says which side has the capacities, so the rows were read as {likely}s. "
        "If that is wrong, set the option rows."
    )
    return likely


def _ask_which_way(cause: str, likely: str, proposal: Proposal) -> str:
    meanings = {"job": "each row is a job", "agent": "each row is an agent"}
    choices = {f"{side}s": meanings[side] for side in (likely, OTHER_SIDE[likely])}
    proposal.ask("rows", f"{cause} Are the rows jobs or agents?", choices)
    return likely
