"""Lines of text: skills, groups, and names whose heading does not say how they are related."""

from collections.abc import Iterator, Sequence

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.attributes import TEXT, UNKNOWN_RELATION, UNKNOWN_TIE
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of

_RELATIONS = ("current", "fixed", "forbidden", "allowed", "choice")


def settle_texts(tables: Sequence[Table], proposal: Proposal) -> None:
    """Skills that jobs need and agents have, and names whose heading does not say how they are related."""
    texts = {side: list(along(tables, side, TEXT)) for side in ("job", "agent")}
    skills = {side: [each for each in found if role_of(each.heading) == "skill"] for side, found in texts.items()}
    if all(len(found) == 1 and found[0].table.kind != "pairs" for found in skills.values()):
        for (each,) in skills.values():
            each.become("skill")
    for side in ("job", "agent"):
        for each in along(tables, side, TEXT):
            each.become("ignore", why="it holds text")
        for each in along(tables, side, UNKNOWN_RELATION, UNKNOWN_TIE):
            assert each.column is not None
            is_tie = each.role == UNKNOWN_TIE
            roles = ("apart", "together") if is_tie else _RELATIONS[:: -1 if tables[0].holds == "" else 1]
            named = "other jobs" if is_tie else "agents" if side == "job" else "jobs"
            cause = f"{each.title} names {named}. What does it say about them?"
            proposal.ask_about_line(each.table.sheet, each.column, cause, (*roles, "ignore"))
            each.become("ignore", why="nothing says what it is")


def group_names(tables: Sequence[Table]) -> Iterator[tuple[Part, set[str]]]:
    """Each line of text along the agents, which another table may give limits by."""
    for each in along(tables, "agent", TEXT, "group"):
        assert each.column is not None
        yield each, {match_key(each.table.sheet.rows[row][each.column]) for row in each.table.members[:5000]} - {""}
