"""Sheets of a known problem, in random layouts and words."""

import random
from dataclasses import dataclass, field

import elbowroom
from elbowroom.model.rule_fields import rule_fields
from tests.engine.formats.files import content_of, turned

JOB_NAMES = [
    ["Roof", "Porch", "Cellar", "Attic", "Gutter", "Fence", "Patio", "Lobby", "Dormer", "Pantry"],
    [f"Order {number}" for number in range(101, 111)],
    [f"T-{number:03}" for number in range(7, 17)],
    [
        "Old mill",
        "Town hall",
        "Bakery",
        "Ferry quay",
        "Library",
        "Sports hall",
        "Clinic",
        "Dairy farm",
        "Museum",
        "Boat shed",
    ],
]
AGENT_NAMES = [
    ["Alder", "Birch", "Cedar", "Hazel", "Larch"],
    [f"Team {letter}" for letter in "ABCDE"],
    ["North", "South bank", "East", "West end", "Harbour"],
]
WORDS = {
    "job": ["Job", "Task", "Order", "Project", "Name", "Errand", "Auftrag", None],
    "agent": ["Team", "Crew", "Machine", "Agent", "Kennel", "Name"],
    "min": ["Cost", "Costs (EUR)", "Kosten", "Distance", "Penalty"],
    "max": ["Profit", "Margin (EUR)", "Score", "Rating", "Gewinn"],
    "size": ["Hours", "Size", "Effort", "Workload (h)", "Stunden", "Hours needed", "Duration"],
    "capacity": ["Capacity", "Available hours", "Max hours", "Limit", "Kapazität", "Capacity (h)", "Maximum"],
    "minimum": ["Minimum", "Min hours", "At least", "Lower limit", "Min. load", "Mindestens"],
    "opening_cost": ["Fixed cost", "Setup fee", "Opening cost (EUR)", "Fixkosten", "Start-up cost"],
    "needs": ["Crews needed", "Teams required", "Number of people", "Headcount"],
    "fixed": ["Fixed to", "Pinned", "Must go to", "Locked team", "Crew (agreed)"],
    "current": ["Current crew", "Today", "Assigned to", "Existing team", "Last week"],
    "apart": ["Not with", "Keep apart from", "Clashes with", "Rival"],
    "together": ["Together with", "Same crew as", "Goes with", "Twin"],
    "allowed": ["Qualified", "Eligibility", "Who can do what", "Allowed"],
    "measure": ["RAM", "Weight", "Pallets", "Scaffold"],
}
# Words that the reader cannot know. Only a blank in a neighbouring line, or their scale, gives such lines away.
STRANGE = {"size": ["Bulk", "Pracochłonność"], "minimum": ["Floor", "Alsó határ"], "opening_cost": ["Retainer"]}
BYSTANDERS = {
    "Notes": lambda chance, row: chance.choice(["", "", "urgent", "ring first", "key at no. 4"]),
    "ID": lambda chance, row: 4100 + 7 * row,
    "Postcode": lambda chance, row: chance.randint(10_000, 99_999),
    "Town": lambda chance, row: chance.choice(["Ashby", "Derwent", "Kelso"]),
    "Email": lambda chance, row: f"p{row}@example.org",
    "Due date": lambda chance, row: f"2027-01-{row + 10}",
}
TRAPS = ("direction", "total", "column", "table")
# Headings that say nothing of the direction, or seem to say the opposite.
MISLEADING = {
    "min": ["Preference", "Priority", "Value", "Risk score", "Lost revenue", "Rating (1 = best)", "Strafpunkte"],
    "max": ["Cost avoided", "Cost reduction", "Rank (99 = best)", "Distance learning fit", "Eignung"],
}
LIKE_TOTALS = ["Anywhere", "Agency", "Total Care", "Overall", "Pool"]
UNKNOWN_RULES = {
    "Priority": lambda chance, agents: chance.randint(1, 3),
    "Noise": lambda chance, agents: chance.randint(20, 99),
    "Starts": lambda chance, agents: f"{chance.randint(8, 15)}:30",
    "Crane": lambda chance, agents: chance.choice(["yes", "no", "yes"]),
    "Shift": lambda chance, agents: chance.choice(["early", "late"]),
    "Remarks": lambda chance, agents: f"better without {chance.choice(agents)}",
}
STRAY_TABLES = [
    lambda jobs, agents: [["Region", "Budget"], ["Coast", 300], ["Hills", 250]],
    lambda jobs, agents: [["Who", "Away on"], [agents[0], "Monday"], [agents[1], "Friday"]],
    lambda jobs, agents: [["Overtime allowed", 12]],
]


def all_of(instance):
    """Everything that an instance says, in no order."""
    fields = rule_fields(instance)

    def by(names, entries):
        return dict(zip(names, entries, strict=True)) if entries else {}

    limits = {
        (each["measure"], *each["agents"], each.get("at_least"), each.get("at_most"))
        for each in fields.get("limits", [])
    }
    return {
        "pairs": content_of(instance),
        "sense": instance.sense,
        "limits": limits,
        "measures": {name: by(instance.jobs, each.get("sizes")) for name, each in fields.get("measures", {}).items()},
        "rules": {(kind, frozenset(names)) for rule in fields.get("rules", []) for kind, names in rule.items()},
        "opening_costs": by(instance.agents, fields.get("opening_costs")),
        **{name: by(instance.jobs, fields.get(name)) for name in ("needs", "current")},
    }


@dataclass
class Generated:
    sheets: dict = field(default_factory=dict)
    known: dict = field(default_factory=dict)
    layout: str = ""
    options: dict = field(default_factory=dict)


def generated(seed, more_jobs=0, trap=""):
    """With `more_jobs`, it is next week's file: the same headings over more rows. `trap` is one of TRAPS."""
    style, chance = random.Random(seed), random.Random(seed + more_jobs)
    jobs = style.choice(JOB_NAMES)[: style.randint(5, 8) + more_jobs]
    agents = style.choice(AGENT_NAMES)[: style.randint(3, 5)]
    sense, layout = style.choice(["min", "max"]), style.choice(["grid", "grid", "sheets", "stacked", "beside", "pairs"])
    word = {role: style.choice(words) for role, words in WORDS.items()}
    parts = {role for role in WORDS if style.random() < 0.2}
    has_sizes = style.random() < 0.75
    if has_sizes and layout == "grid":
        word |= {
            role: style.choice(words) for role, words in STRANGE.items() if role != "size" and style.random() < 0.3
        }
        word["size"] = style.choice(WORDS["size"] * 2 + STRANGE["size"])
    if not has_sizes:
        word |= {"capacity": style.choice(["Capacity", "Places", "Max"]), "minimum": style.choice(["Minimum", "Min"])}
    if trap == "direction":
        word[sense] = style.choice(MISLEADING[sense])
    if trap == "total":
        agents = [*agents[:-1], style.choice(LIKE_TOTALS)]
    allowed = [[a < 3 or chance.random() < 0.7 for a in range(len(agents))] for _ in jobs]
    values = [[chance.randint(20, 99) for _ in agents] for _ in jobs]
    if trap == "total":  # The last agent's values happen to be the sums of the others'.
        for row, are_allowed in zip(values, allowed, strict=True):
            row[-1] = sum(value for value, ok in zip(row[:-1], are_allowed[:-1], strict=True) if ok)
    sizes = [chance.randint(3, 9) if has_sizes else 1 for _ in jobs]
    capacities = [chance.randint(20, 30) if has_sizes else chance.randint(4, 6) for _ in agents]
    of_jobs, of_agents, fields = {}, {word["capacity"]: capacities}, {"limits": [], "rules": []}
    if has_sizes:
        of_jobs[word["size"]] = sizes
    _add_parts(parts, word, jobs, agents, of_jobs, of_agents, fields, chance)
    for heading in style.sample(sorted(BYSTANDERS), style.randint(0, 2)):
        of_jobs[heading] = [BYSTANDERS[heading](chance, row) for row in range(len(jobs))]
    if trap == "column":
        heading = style.choice(sorted(UNKNOWN_RULES))
        of_jobs[heading] = [UNKNOWN_RULES[heading](chance, agents) for _ in jobs]
    shown = [
        [value if ok else None for value, ok in zip(*row, strict=True)] for row in zip(values, allowed, strict=True)
    ]
    instance = elbowroom.make_instance(
        turned(shown), [sizes] * len(agents), capacities, sense=sense, agents=agents, jobs=jobs, **fields
    )
    tables = _tables(layout, word, word[sense], jobs, agents, shown, of_jobs, of_agents, style)
    if "allowed" in parts and layout == "sheets":
        marks = style.choice([("Yes", "No"), ("x", None), ("✓", None), (1, 0)])
        tables[word[sense]] = [[word["job"], *agents], *([job, *row] for job, row in zip(jobs, values, strict=True))]
        rows = ([job, *(marks[not ok] for ok in row)] for job, row in zip(jobs, allowed, strict=True))
        tables[word["allowed"]] = [[word["job"], *agents], *rows]
    if trap == "table":
        tables["Other"] = style.choice(STRAY_TABLES)(jobs, agents)
    # No reading holds a rule that the reader cannot know, so none is the known problem.
    known = {} if trap in ("column", "table") else all_of(instance)
    return Generated(_arranged(layout, tables), known, layout)


def generated_form(seed):
    """Answers to a form, as Google or Microsoft exports them, with slips and second answers."""
    chance = random.Random(seed)
    clubs = chance.choice([["Judo", "Choir", "Coding", "Baking"], ["Töpfern", "Schach", "Theater", "Zirkus", "Chor"]])
    people = [f"{first} {last}" for first in ("Ines", "Omar", "Tove", "Raj") for last in ("Holt", "Ebner", "Quinn")]
    wishes = {person: chance.sample(clubs, 3) for person in people}
    for person, club in zip(people, clubs, strict=False):  # Every club is chosen.
        wishes[person] = [club, *chance.sample([each for each in clubs if each != club], 2)]
    answers = [(number, person, list(wishes[person])) for number, person in enumerate(people)]
    layout = chance.choice(["columns", "one cell", "grid"])
    if chance.random() < 0.3:
        answers.insert(0, (5, chance.choice([str, str.lower])(people[5]), wishes[people[5]][::-1]))
    if chance.random() < 0.3 and layout != "grid":
        answers[-1][2][0] = chance.choice(["{}.", " {} ", "{}!"]).format(answers[-1][2][0])
    is_microsofts = chance.random() < 0.5
    rows = []
    for serial, (number, person, chosen) in enumerate(answers, 1):
        time, address = f"2027-03-02 10:{serial + 10}:{chance.randint(11, 59)}", f"u{number}@example.org"
        row = {"Timestamp": time, "Email Address": address, "Your name": person}
        if is_microsofts:
            row = {"ID": serial, "Start time": time, "Completion time": time, "Email": address, "Name": person}
        rows.append(row | _ranking(layout, clubs, chosen))
    if chance.random() < 0.3:
        rows.reverse()
    ranks = [[wishes[each].index(club) + 1 if club in wishes[each] else None for each in people] for club in clubs]
    sizes = [[1] * len(people)] * len(clubs)
    instance = elbowroom.make_instance(ranks, sizes, [5] * len(clubs), sense="min", agents=clubs, jobs=people)
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    return Generated({"Plan": table}, all_of(instance), layout, {"capacity": "5"})


def _ranking(layout, clubs, chosen):
    if layout == "columns":
        return dict(zip(["1st choice", "2nd choice", "3rd choice"], chosen, strict=True))
    if layout == "one cell":
        return {"Please rank the clubs": ";".join(chosen) + ";"}
    ranks = dict(zip(chosen, ["First choice", "Second choice", "Third choice"], strict=True))
    return {f"Which clubs? [{club}]": ranks.get(club) for club in clubs}


def _add_parts(parts, word, jobs, agents, of_jobs, of_agents, fields, chance):
    def only(row, cell):
        return [cell if each == row else None for each in range(len(jobs))]

    if "minimum" in parts:
        least = of_agents[word["minimum"]] = [chance.randint(1, 3) for _ in agents]
        fields["limits"] += [{"agents": [a], "at_least": n} for a, n in zip(agents, least, strict=True)]
    if "opening_cost" in parts:
        fields["opening_costs"] = of_agents[word["opening_cost"]] = [chance.randint(200, 400) for _ in agents]
    if "measure" in parts and word["size"] in of_jobs:
        name = word["measure"]
        of_jobs[name], most = [chance.randint(10, 30) for _ in jobs], [chance.randint(90, 120) for _ in agents]
        of_agents[f"Max {name}"], fields["measures"] = most, {name: {"sizes": of_jobs[name]}}
        fields["limits"] += [{"measure": name, "agents": [a], "at_most": n} for a, n in zip(agents, most, strict=True)]
    if "needs" in parts:
        fields["needs"] = of_jobs[word["needs"]] = [2, 1, 1, 1, 1, *(chance.randint(1, 2) for _ in jobs[5:])]
    if "fixed" in parts:
        of_jobs[word["fixed"]] = only(1, agents[2])
        fields["rules"].append({"fixed": [jobs[1], agents[2]]})
    if "current" in parts:
        fields["current"] = of_jobs[word["current"]] = [chance.choice(agents[:3]) for _ in jobs]
    for kind, (one, other) in {"apart": (0, 4), "together": (2, 3)}.items():
        if kind in parts:
            of_jobs[word[kind]] = only(one, jobs[other])
            fields["rules"].append({kind: [jobs[one], jobs[other]]})


def _listed(corner, names, lines):
    return [[corner, *lines], *([name, *(cells[row] for cells in lines.values())] for row, name in enumerate(names))]


def _tables(layout, word, title, jobs, agents, values, of_jobs, of_agents, style):
    by_agent = dict(zip(agents, turned(values), strict=True))
    if layout == "grid":
        before = {heading: cells for heading, cells in of_jobs.items() if style.random() < 0.5}
        columns = before | by_agent | of_jobs
        header, *rows = _listed(word["job"], jobs, columns)
        margins = [
            [heading, *(cells[agents.index(each)] if each in agents else None for each in columns)]
            for heading, cells in style.sample(sorted(of_agents.items()), len(of_agents))
        ]
        table = [header, *margins, *rows] if style.random() < 0.2 else [header, *rows, *margins]
        if style.random() < 0.35:
            table = [[word["agent"], *row[1:]] if not number else row for number, row in enumerate(turned(table))]
        return {title: table}
    teams = _listed(word["agent"], agents, of_agents)
    lists = {"Details": _listed(word["job"] or "Job", jobs, of_jobs)} if of_jobs else {}
    lists["Teams"] = turned(teams) if layout == "sheets" and style.random() < 0.3 else teams
    if layout == "pairs":
        rows = ([job, agent, by_agent[agent][row]] for row, job in enumerate(jobs) for agent in agents)
        return {"Data": [[word["job"] or "Job", word["agent"], title], *(row for row in rows if row[2])]} | lists
    grid = _listed(word["job"], jobs, by_agent)
    return {title: [[word["agent"], *jobs], *turned(grid)[1:]] if style.random() < 0.35 else grid} | lists


def _arranged(layout, tables):
    if layout == "stacked":
        return {"Plan": [row for title, rows in tables.items() for row in ([title], *rows, [])]}
    if layout != "beside":
        return tables
    height, beside = 1 + max(map(len, tables.values())), []
    for title, rows in tables.items():
        padded = [*([title], *rows), *[[]] * height][:height]
        beside += turned([[*row, *[None] * (len(rows[0]) + 1 - len(row))] for row in padded])
    return {"Plan": turned(beside)}
