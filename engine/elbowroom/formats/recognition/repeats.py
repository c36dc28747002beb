"""What a file says twice: two kinds of value for a pair, or two answers from one person."""

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.lines import along
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.model.errors import quoted


def ask_about_values_twice(tables: list[Table], proposal: Proposal) -> None:
    """A job's own revenue beside a grid of costs may belong to the objective, or be there for information."""
    has_pair_values = (
        tables[0].holds in ("value", "value_and_size")
        or tables[0].kind == "pairs"
        or any(along(tables, "job", "choice"))
    )
    own = [each for each in along(tables, "job", "value") if each.table.kind != "pairs"]
    rates = list(along(tables, "agent", "rate"))
    if not has_pair_values and len(own) > 1:
        own = [each for each in own if each.chosen] or own
        if len(own) > 1 and not own[0].chosen:
            ways = {(each.key(proposal), "value"): quoted(each.heading) for each in own}
            proposal.ask_roles("Which column holds the values?", ways)
        for each in along(tables, "job", "value"):
            if each.heading != own[0].heading and not each.chosen:
                each.become("ignore", why="another column holds the values")
    for each in [*own, *rates] if has_pair_values else []:
        if not each.chosen and each.column is not None:
            meanings = {"ignore": "leave it out", each.role: "count it in with the values"}
            ways = {(each.key(proposal), role): meaning for role, meaning in meanings.items()}
            proposal.ask_roles(f"{each.title} stands beside the values of the pairs. Does it count too?", ways)
            each.become("ignore", why="the pairs have their own values")


def ask_about_answers_twice(main: Table, shape: str, proposal: Proposal) -> None:
    """People fill in a form again when they change their minds."""
    if shape == "pairs" or not any(
        "time" in line.heading.casefold() and line.role == "ignore" for line in main.columns
    ):
        return
    last = {main.rows[row].name: row for row in main.members}
    if earlier := [row for row in main.members if last[main.rows[row].name] != row]:
        keys = "=ignore,".join(proposal.line_key(main.sheet.turned(), row) for row in earlier[:500])
        cause = f"{quoted(main.rows[earlier[0]].name)} has answered more than once. Does the last answer count?"
        proposal.ask_roles(cause, {(keys, "ignore"): "leave out all earlier answers"})
