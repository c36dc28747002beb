"""What each pair is worth where one side ranks the other."""

from decimal import Decimal

from elbowroom.formats.building.facts import MAX_PROBLEMS, Fact, Facts
from elbowroom.formats.building.numbers import Numbers
from elbowroom.formats.building.parts import Part, Values
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.options import Options, option_number
from elbowroom.formats.roles import OTHER_SIDE
from elbowroom.formats.sheets import text_of
from elbowroom.formats.vocabulary import rank_in
from elbowroom.model.errors import quoted


def of_choices(choices: list[Fact], facts: Facts, options: Options) -> Part:
    side, jobs = choices[0].side, len(facts.jobs)
    names = facts.names[OTHER_SIDE[side]]
    ranks = [rank_in(fact.headings[0]) for fact in choices]
    if None in ranks or len(set(ranks)) < len(ranks):
        ranks = list(range(1, len(choices) + 1))
    costs = [option_number(text, "choice_costs") for text in options.choice_costs.split(",") if text.strip()]
    numbers: Numbers = [None] * (jobs * len(facts.agents))
    is_by_position = names.are_unnumbered and all(
        text_of(cell).isdecimal() or is_marker(cell) for fact in choices for cell in fact.raw
    )
    if is_by_position:
        facts.report.warnings.append(
            f"The choices are numbers, and were read as places in the list: 1 is {quoted(names.listed[0])}."
        )
    for rank, fact in sorted(zip(ranks, choices, strict=True), key=lambda each: each[0] or 0):
        named = {
            cell: [] if is_marker(cell) and names.find(cell) is None else names.listed_in(cell)
            for cell in set(fact.raw)
        }
        for cell in [cell for cell, found in named.items() if not found and may_be_a_name(cell)][:1]:
            facts.report.warnings.append(
                f"{fact.show(cell)} was read as no choice. If it is a name, give it a capacity of its own."
            )
        for index, (owner, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
            for offset, other in enumerate(named[cell]):
                if is_by_position and isinstance(other, str) and len(other) < 9 and 0 < int(other) <= len(names.listed):
                    other = int(other) - 1
                own = (rank or 1) + offset * (len(choices) == 1)
                if isinstance(other, str):
                    fault = f"{fact.place(index)}: {quoted(other)} is not among the {names.side}s."
                    facts.problems += [fault] * (len(facts.problems) < MAX_PROBLEMS)
                elif numbers[pair := other * jobs + owner if side == "job" else owner * jobs + other] is None:
                    numbers[pair] = Decimal(own)
    if costs:
        if (lowest := max(filter(None, numbers), default=0)) > len(costs):
            facts.problems.append(f"choice_costs has {len(costs)} numbers, and the file has {lowest} choices.")
        numbers = [rank and costs[min(int(rank), len(costs)) - 1] for rank in numbers]
    if options.last_resort:
        last = option_number(options.last_resort, "last_resort")
        numbers = [last if number is None else number for number in numbers]
    is_points = len(costs) > 1 and costs[0] > costs[-1]
    scale = (
        f"The choices count {', '.join(map(str, costs))}" if costs else "A first choice costs 1, a second 2, and so on"
    )
    rest = f"costs {options.last_resort}" if options.last_resort else "is forbidden"
    facts.report.notes.append(f"{scale}. What was not chosen {rest}.")
    facts.report.applied["choice_costs"] = options.choice_costs

    def place(pair: int) -> str:
        owner = pair % jobs if side == "job" else pair // jobs
        return choices[0].place(choices[0].owners.index(owner) if owner in choices[0].owners else 0)

    return numbers, Values([], place, "max" if is_points else "min", "score" if is_points else "rank total"), []
