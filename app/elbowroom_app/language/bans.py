"""Why a pair is forbidden: the conditions that it fails, and the cells that they read. Numbers count from 1."""

from collections.abc import Iterable

from elbowroom.model.cell_values import cell_text
from elbowroom.model.columns import Ban, Side, column_reference
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.sharing import UNSHARED_CONDITION
from elbowroom_app.language.figures import listed, shortened

_MAX_BANS = 3
_MAX_CELLS = 4
_MAX_CELL = 80


def why_forbidden(instance: Instance, job: int, agent: int) -> str:
    """Whole sentences, or nothing if the pair is allowed or the problem does not say why it is not.

    "P07 is ruled out for Student 4, since Only for is “MEng” and Programme is “BSc”."
    """
    bans = [ban for ban in instance.bans if ban.pairs[agent - 1, job - 1]]
    if not bans or instance.allowed[agent - 1, job - 1]:
        return ""
    opening = f"{isolated(instance.agents[agent - 1])} is ruled out for {isolated(instance.jobs[job - 1])}"
    sentences = []
    for ban in bans[:_MAX_BANS]:
        cells = listed(_cells_read(instance, ban, job, agent), _MAX_CELLS, rest="other cells count too")
        if not cells:
            sentences.append(f"{opening} {ban_phrase(ban)}.")
        elif ban.is_blank_value:
            sentences.append(f"{opening}, since the pair has no value: {cells}.")
        else:
            sentences.append(f"{opening}, since {cells}.")
        opening = "It is also ruled out"
    if len(bans) > _MAX_BANS:
        sentences.append(f"It fails {len(bans) - _MAX_BANS:,} more of the conditions.")
    return " ".join(sentences)


def ban_phrase(ban: Ban) -> str:
    """What follows "ruled out". A condition goes by the columns that it reads, and its formula stays in the recipe."""
    if ban.condition == UNSHARED_CONDITION:
        return f"by {ban.condition.text}"
    if ban.is_blank_value:
        return "for lack of a value"
    return f"by {condition_on(headings_read(ban))}"


def condition_on(headings: Iterable[str]) -> str:
    """A placeholder such as #agent stands for no one column, and so is not named."""
    named = dict.fromkeys(f"“{isolated(heading)}”" for heading in headings if heading and heading[0] != "#")
    if not named:
        return "a condition of the recipe"
    return f"the condition on {listed(named, _MAX_CELLS, rest='other columns')}"


def headings_read(ban: Ban) -> list[str]:
    """Such as "Mark", where its condition reads `job[Mark]`."""
    return [reference.partition("[")[2].removesuffix("]") for reference in ban.condition.columns]


def _cells_read(instance: Instance, ban: Ban, job: int, agent: int) -> list[str]:
    of_agent = _cells_of(instance, ban, "agent", agent, job)
    of_job = _cells_of(instance, ban, "job", job, agent)
    phrases = []
    for name, cells in ((instance.agents[agent - 1], of_agent), (instance.jobs[job - 1], of_job)):
        for heading, text in cells.items():
            is_on_both_sides = heading in of_agent and heading in of_job
            whose = f" for {isolated(name)}" if is_on_both_sides else ""
            cell = f"“{isolated(shortened(text, _MAX_CELL))}”" if text else "blank"
            phrases.append(f"{isolated(heading)} is {cell}{whose}")
    return phrases


def _cells_of(instance: Instance, ban: Ban, side: Side, number: int, other: int) -> dict[str, str]:
    """By heading. Of a grid, which has a column for each of the other side, only this pair's cell."""
    columns = instance.job_columns if side == "job" else instance.agent_columns
    own_names, other_names = (instance.jobs, instance.agents) if side == "job" else (instance.agents, instance.jobs)
    for_other_pairs = set(other_names) - {other_names[other - 1]}
    read = set(ban.condition.columns)
    cells = {}
    for column in columns:
        text = cell_text(column.cells[number - 1])
        is_news = text != own_names[number - 1] and column.heading not in for_other_pairs
        if is_news and column_reference(side, column.heading) in read:
            cells[column.heading] = text
    return cells
