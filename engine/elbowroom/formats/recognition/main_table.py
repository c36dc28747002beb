"""Which table is the main one: the grid or the pairs with the values, the choices, or else the list of jobs."""

from collections.abc import Sequence

from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.choices import choice_columns, names_in
from elbowroom.formats.recognition.contents import has_figures, share_naming
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns, is_plain
from elbowroom.formats.recognition.proposal import Proposal, table_title
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.errors import InputError, quoted


def named_block(blocks: Sequence[Block], proposal: Proposal, option: str) -> Block | None:
    wanted = getattr(proposal.options, option).casefold()
    if not wanted or (wanted == "none" and option == "size_sheet"):
        return None
    for found in (
        [each for each in blocks if each.name.casefold() == wanted],
        [each for each in blocks if each.sheet.name.casefold() == wanted],
    ):
        if found:
            return found[0]
    names = ", ".join(quoted(each.name) for each in blocks if each.name) or "the file has no other sheet"
    raise InputError(
        f"{option} cannot be {quoted(getattr(proposal.options, option))}. It must name a sheet with numbers: {names}."
    )


def is_grid(block: Block) -> bool:
    if not block.body:
        return False
    if block.pins.holds or any(each.pin.startswith("cells") for each in block.columns):
        return True
    crossing = crossing_columns(block)
    if block.header and len(block.body) == 1 and (not block.names or not is_plain(block.turned.columns[0])):
        return False
    is_framed = bool(capacity_columns(block.turned, loosely=True)) or (
        bool(capacity_columns(block)) and any(each.said == "size" for each in block.turned.columns)
    )
    rows = [each for each in block.turned.columns[:50] if is_plain(each)]
    return bool(rows) and (len(crossing) > 1 or (len(crossing) == 1 and is_framed))


def side_of_list(block: Block) -> str:
    """Empty where nothing tells."""
    if block.pins.kind in ("jobs", "agents"):
        return block.pins.kind[:-1]
    if capacity_columns(block, loosely=True) or block.quantity == "capacity":
        return "agent"
    pins = {block.pins.columns.get(block.sheet.column_numbers[each]) for each in block.names}
    said = [*pins, *(role_of(each) for each in block.headings)]
    return next((str(role) for role in said if role in ("job", "agent")), "")


def _has_numbers(block: Block) -> bool:
    return has_figures([cell for column in block.columns for cell in column.cells[:5]])


def _across(block: Block) -> set[str]:
    return {match_key(each.name) for each in block.columns}


def _are_two_lists(blocks: Sequence[Block]) -> bool:
    """Jobs with their CPU and RAM, and hosts with theirs, look like two grids."""
    if len(blocks) != 2 or any(each.pins.holds or capacity_columns(each.turned) for each in blocks):
        return False
    one, other = blocks
    sides = {side_of_list(one), side_of_list(other)}
    are_narrow = all(len(crossing_columns(each)) < 4 and each.quantity != "value" for each in blocks)
    are_related = names_in(one) & (names_in(other) | _across(other)) or names_in(other) & _across(one)
    return not are_related and (sides == {"job", "agent"} or (are_narrow and len(sides) == 2))


def _shape_of(block: Block, blocks: Sequence[Block], pairs: Sequence[Block]) -> str:
    if block in pairs:
        return "pairs"
    if choice_columns(block, [each for each in blocks if each is not block and each not in pairs]):
        return "choices"
    return "grid" if is_grid(block) else "list"


def main_block(blocks: Sequence[Block], pairs: Sequence[Block], proposal: Proposal) -> tuple[Block | None, str]:
    """With its shape: pairs, choices, grid or list."""
    shapes = {block: _shape_of(block, blocks, pairs) for block in blocks}
    if named := named_block(blocks, proposal, "sheet"):
        return named, shapes[named]
    for block in blocks if len(blocks) > 1 else ():
        if block.quantity == "value" and block.header and not block.body:
            raise InputError(f"There are no rows in {table_title(block.name)}, which should hold the values.")
    filled = [
        each for each in blocks if each.body and (shapes[each] != "list" or _has_numbers(each) or side_of_list(each))
    ]
    found = [each for each in filled if shapes[each] != "list"]
    if not found or ({shapes[each] for each in filled} <= {"grid", "list"} and _are_two_lists(filled)):
        return _list_of_jobs(filled)
    found = _narrowed(found, shapes, [named_block(blocks, proposal, name) for name in ("size_sheet", "capacity_sheet")])
    if len(found) > 1 and not found[0].pins.holds:
        proposal.ask("sheet", "Which sheet holds the values?", {each.name: each.name for each in found})
    lists = [each for each in filled if shapes[each] == "list"]
    if shapes[found[0]] == "pairs" and found[0].quantity in ("forbidden", "current", "fixed") and len(lists) > 1:
        return _list_of_jobs(lists)
    return found[0], shapes[found[0]]


def _narrowed(found: list[Block], shapes: dict[Block, str], taken: list[Block | None]) -> list[Block]:
    """Those most likely to hold the values."""

    def holds(block: Block) -> str | None:
        if shapes[block] == "pairs" and any((each.pin or each.hinted) == "value" for each in block.columns):
            return "value"
        return block.pins.holds or ("value" if shapes[block] == "choices" else block.quantity)

    def lists_agents(block: Block) -> bool:
        """Its few numeric columns say things about each agent, and are no jobs."""
        if shapes[block] == "pairs" or not capacity_columns(block, loosely=True):
            return False
        own = {match_key(each.name) for each in crossing_columns(block)}
        grids = [each for each in shapes if each is not block and shapes[each] == "grid"]
        return len(own) < 4 and not any(own & (names_in(each) | _across(each)) for each in grids)

    has_values = any(holds(each) == "value" for each in found if shapes[each] != "choices")
    for narrower in (
        lambda block: block not in taken,
        lambda block: block.pins.holds in ("value", "value_and_size"),
        lambda block: shapes[block] != "choices" or not has_values,
        lambda block: holds(block) == "value",
        lambda block: holds(block) not in ("capacity", "current", "fixed", "forbidden", "apart", "together", "measure"),
        lambda block: not lists_agents(block),
        lambda block: holds(block) != "size",
        lambda block: shapes[block] == "pairs" or any(each.content == "numbers" for each in crossing_columns(block)),
        lambda block: shapes[block] == "pairs" or bool(capacity_columns(block) or capacity_columns(block.turned)),
    ):
        if len(found) > 1:
            found = list(filter(narrower, found)) or found
    return found


def _list_of_jobs(blocks: Sequence[Block]) -> tuple[Block | None, str]:
    jobs = [each for each in blocks if side_of_list(each) == "job"]
    jobs = jobs or [each for each in blocks if not side_of_list(each)]
    if len(blocks) == 1 and not jobs and crossing_columns(blocks[0]):
        return blocks[0], "grid"
    jobs = jobs or [each for each in blocks if not capacity_columns(each, loosely=True)]
    return max(jobs, key=lambda each: len(each.body), default=None), "list"


def list_of_agents(main: Block, blocks: Sequence[Block], proposal: Proposal) -> Block | None:
    """For jobs that come as a list, or with choices. It is turned if need be, so that its names run down."""
    chosen = [cell for each in choice_columns(main) for cell in each.cells[:15]]
    named = named_block(blocks, proposal, "capacity_sheet")
    ways = []
    for block in [named] if named else blocks:
        is_across = bool(capacity_columns(block.turned, loosely=True)) or (len(block.body) == 1 and not block.names)
        way = block.turned if is_across and not capacity_columns(block, loosely=True) else block
        is_of_jobs = 2 * len(names_in(way) & names_in(main)) > len(names_in(way)) and side_of_list(way) != "agent"
        if way.body and way.names and not is_of_jobs and (side_of_list(way) or _has_numbers(way)):
            ways.append(way)
    return max(
        ways,
        key=lambda way: (share_naming(chosen, names_in(way)), side_of_list(way) == "agent", len(way.body)),
        default=None,
    )
