"""The facts that the JSON, the pages and the workbooks give of an outcome."""

import io
import json
import re
from decimal import Decimal
from fractions import Fraction

import openpyxl

from elbowroom.model.direction import without_isolates
from tests.app.outcomes.truth import CLOSED, LIFTED, PLACED
from tests.engine.random_problems import AGENT_NAMES

_FIGURE = r"[−+-]?[\d,]+(?:\.\d+)?"


def number(shown):
    """The first figure of a text, or a cell's."""
    if isinstance(shown, str):
        shown = re.search(_FIGURE, shown)[0].replace(",", "").replace("−", "-")
    return Fraction(Decimal(str(shown)))


def team(text):
    return frozenset(re.findall(rf"\b[{AGENT_NAMES}]\b", text or ""))


def _totals(titled):
    return {PLACED if title in ("Jobs placed", "Places filled") else title: total for title, total in titled}


def in_a_sentence(phrases):
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"


# JSON


def json_in(response):
    return json.loads(without_isolates(response.raise_for_status().text), parse_float=Decimal)


def teams_in_json(plan):
    teams = []
    for agents in plan["assignment"]:
        numbers = agents if isinstance(agents, list) else [agents]
        teams.append(frozenset(AGENT_NAMES[each - 1] for each in numbers if each))
    return tuple(teams)


def _slack_in_json(limit):
    if limit["closed"]:
        return CLOSED
    return LIFTED if limit.get("lifted") else number(limit["slack"])


def facts_in_json(outcome, problem):
    limits = outcome["limits"]
    loads = [CLOSED if each["closed"] else (number(each["load"]), number(each["amount"])) for each in limits]
    capacity_count = 0 if problem.periods else len(problem.agents)  # Totals over the periods are left out.
    first_of_periods = capacity_count + len(problem.fields["limits"])
    return {
        "teams": teams_in_json(outcome["plan"]),
        "figure": number(outcome["figure"]),
        "objective": number(outcome["plan"]["objective"]),
        "promises": {each["query"].partition("=")[0]: each["kept"] for each in outcome["promises"]},
        "breaks a rule": bool(outcome["broken_rules"]),
        "spare": number(outcome["spare"]),
        "binding slacks": list(map(_slack_in_json, limits)),
        **({} if problem.periods else {"loads": loads[:capacity_count]}),
        "further loads": sorted(load for load in loads[capacity_count:first_of_periods] if load != CLOSED),
        "period loads": loads[first_of_periods:],
        "measures": {name: number(total) for name, total in outcome["totals"].items()},
        "value of pairs": number(outcome["value_of_pairs"]),
        "opening costs": {agent: number(cost) for agent, cost in outcome["opening_costs"].items()},
        "purchases": [(number(each["amount"]), number(each["paid"])) for each in outcome["purchases"]],
        "moves": [
            (each["job"], frozenset(each["from"]), frozenset(each["to"]), number(each["change"]))
            for each in outcome["moves"]
        ],
    }


def words_in_json(outcome):
    """Brute force has no words. So these are held against the JSON, which says what term each promise stands for."""
    broken_promises = [each["text"] for each in outcome["promises"] if not each["kept"]]
    return {
        "name": outcome["name"],
        "approved": outcome["approved"],
        "sentences": " ".join(outcome["sentences"]),
        "assumes": in_a_sentence(outcome["assumptions"]),
        "keeps to": [each["text"] for each in outcome["promises"] if each["kept"]],
        "does not keep to": in_a_sentence(outcome["broken_rules"] + broken_promises),
    }


# Pages


def _premises_on(card):
    broken = "".join(card.texts(".broken"))
    return {
        "assumes": in_a_sentence(card.texts(".assumed .chip")),
        "keeps to": card.texts(".kept .chip"),
        "does not keep to": broken.removeprefix("It does not keep to: ").removesuffix("."),
    }


def facts_on_a_page(page, jobs):
    """A plan's own page, the Plan tab and the report all open with a card about their plan."""
    card = next(each for each in page.all(".card") if each.first("#figure"))
    return {
        "name": card.first("h2").text.removeprefix("Approved: "),
        "approved": "approved" in card.attributes["class"],
        "figure": number(card.first("#figure").text),
        "standing": card.first(".headline .badge").text,
        "sentences": card.first("#verdict").text,
        "totals": _totals((each.first("dt").text, number(each.first("dd").text)) for each in card.all(".measures div")),
        "account": [number(cell) for cell in page.texts("#account tbody td")],
        "moves": moves_in(page.first("#moves")),
        **_premises_on(card),
        **_facts_of_loads(page, jobs),
    }


def moves_in(card):
    moves = []
    for row in card.all("tbody tr") if card else ():
        job, source, target, change = (cell.text for cell in row.children)
        moves.append((job, team(source), team(target), number(change)))
    return moves


def _gauges_in(text):
    gauges = re.findall(rf"({_FIGURE}) (?:of|for a minimum of) ({_FIGURE})", text)
    return [(number(load), number(amount)) for load, amount in gauges]


def _facts_of_loads(page, jobs):
    """From the board, the groups of limits, and the grid of agents by periods."""
    teams = dict.fromkeys(jobs, frozenset())
    loads = []
    further_loads = _gauges_in(" ".join(page.texts(".limit-group li")))
    for lane in page.first(".board").children:
        agent = lane.attributes.get("data-agent")
        if agent is None:  # A limit over several agents
            further_loads += _gauges_in(lane.text)
        elif agent != "none":
            loads.append(CLOSED if CLOSED in lane.text else next(iter(_gauges_in(lane.first(".spread").text)), None))
            further_loads += _gauges_in(" ".join(lane.texts(".further")))
            for job in lane.texts(".piece"):
                teams[job] |= team(lane.first("strong").text)
    facts = {"teams": tuple(teams.values()), "loads": loads, "further loads": sorted(further_loads), "period loads": []}
    grid = page.first(".periods")
    return facts | _facts_in_the_grid(grid) if grid else facts


def _facts_in_the_grid(grid):
    period_count = len(grid.all("thead th")) - 2
    loads = []
    period_loads = []
    for row in grid.all("tbody tr"):
        cells = row.all("td")
        if cells[0].text == CLOSED:
            figures = [CLOSED] * (period_count + 1)
        else:
            figures = [tuple(map(number, cell.text.split("/"))) for cell in cells]
            is_over = [load > capacity for load, capacity in figures[:-1]]
            assert ["−" in cell.text for cell in cells[:-1]] == is_over
            assert ["over" in cell.attributes["class"] for cell in cells] == [*is_over, any(is_over)]
        period_loads += figures[:-1]
        loads.append(figures[-1])
    return {"loads": loads, "period loads": period_loads}


def facts_of_an_option(card):
    return {
        "name": card.first("h2 a").text,
        "approved": "approved" in card.attributes["class"],
        "figure": number(card.first(".option-figure").text),
        **_premises_on(card),
    }


# Workbooks


def sheets_in(response):
    workbook = openpyxl.load_workbook(io.BytesIO(response.raise_for_status().content))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in workbook}


def records(rows):
    headings = []
    for column, heading in enumerate(rows[0]):  # Two limits may have the same name.
        headings.append(f"{heading} {column}" if heading in headings else heading)
    return [dict(zip(headings, row, strict=True)) for row in rows[1:]]


def facts_of_a_decision(sheets):
    """One plan in full: a plan's own workbook, or the approved plan among several."""

    def rows_of(*names):
        return next((sheets[name][1:] for name in names if name in sheets), [])

    in_words = rows_of("Decision", "Assumptions")

    def texts(*labels):
        return [text for label, text in in_words if label in labels]

    loads = []
    for _, _, load, capacity, spare, *_ in rows_of("Its loads", "Loads"):
        loads.append(CLOSED if spare == CLOSED else (number(load), number(capacity)))
    period_loads = _period_loads(rows_of("Its periods", "Periods"), len(loads))
    limits = rows_of("Its limits", "Limits")
    further_limits = limits[: -len(period_loads)] if period_loads else limits[len(loads) :]
    figures = [(what, number(amount)) for what, amount, _ in rows_of("Its figures", "Figures")]
    first_total = [what for what, _ in figures].index("Load in all")
    *account, figure = (amount for _, amount in figures[:first_total])
    return {
        "name": texts("Plan", "Approved plan", "Chosen plan")[0],
        "approved": texts("Approved on") != ["not approved"],
        "sentences": " ".join(texts("In short")),
        "assumes": in_a_sentence(texts("Assumes")).replace("the data as it stands", ""),
        "keeps to": texts("Keeps to"),
        "does not keep to": in_a_sentence(texts("Does not keep to")),
        "teams": tuple(team(row[1]) for row in rows_of("Approved plan", "Chosen plan", "Jobs")),
        "figure": figure,
        "account": account,
        "totals": _totals(figures[first_total:]),
        "loads": loads,
        "further loads": sorted((number(row[4]), number(row[3])) for row in further_limits if row[5] != CLOSED),
        "period loads": period_loads,
        "moves": [_move(row) for row in rows_of("Its moves" if "Decision" in sheets else "Moves")],
    }


def _period_loads(rows, agent_count):
    """The sheet has three grids, one below the other."""
    grids = [
        [cell for row in rows[start:][:agent_count] for cell in row[2:-1]]
        for start in (0, agent_count, 2 * agent_count)
    ]
    cells = []
    for load, capacity, spare in zip(*grids, strict=True):
        assert spare == CLOSED or number(spare) == number(capacity) - number(load)
        cells.append(CLOSED if spare == CLOSED else (number(load), number(capacity)))
    return cells


def _move(cells):
    job, source, target, change = cells
    return job, team(source), team(target), number(change)


def _cells_under(record, *openings):
    return {heading: cell for heading, cell in record.items() if heading.startswith(openings) and cell is not None}


def _phrases(cell):
    return cell.split("; ") if cell else []


def facts_in_a_row(plan, jobs):
    """Of a table of plans."""
    (objective,) = _cells_under(plan, "Value", "Cost").values()
    (spare,) = _cells_under(plan, "Spare in all").values()
    slacks = _cells_under(plan, "Spare on ", "Above ").values()
    return {
        "teams": tuple(team(plan[job]) for job in jobs),
        "objective": number(objective),
        "figure": number(plan.get("After paying", objective)),
        "spare": number(spare),
        "slacks": [slack if slack in (CLOSED, LIFTED) else number(slack) for slack in slacks],
        "assumes": plan["Assumes"] or "",
        "keeps to": _phrases(plan.get("Keeps to")),
        "does not keep to": in_a_sentence(_phrases(plan.get("Does not keep to"))),
    }


def facts_in_a_row_of_figures(figures):
    (figure,) = _cells_under(figures, "Value in all", "Cost in all").values()
    opening_costs = _cells_under(figures, "Opening cost of ")
    bought = _cells_under(figures, "Bought on ").values()
    paid = _cells_under(figures, "Paid on ").values()
    totals = _cells_under(figures, "Load in all", "RAM", "Spare in all", "Agents used", "Jobs placed", "Places filled")
    return {
        "figure": number(figure),
        "opening costs": {heading[-1]: number(cost) for heading, cost in opening_costs.items()},
        "purchases": list(zip(map(number, bought), map(number, paid), strict=True)),
        "totals": _totals((heading.partition(" (")[0], number(total)) for heading, total in totals.items()),
    }


def moves_of_an_option(sheets, name):
    return [_move(row[-4:]) for row in sheets["Moves"][1:] if row[0] == name]
