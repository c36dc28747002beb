"""Random problems with every part of the model, and random edits of every kind, as the API takes them."""

from decimal import Decimal

from elbowroom.model.description import Description
from elbowroom.model.making import make_instance
from elbowroom.model.rule_fields import rule_fields

STEPS = ("10% less", "2 more", "down1", "+25%")


def random_problem(random):
    agents = ["North", "South", "East", "West"]
    jobs = ["Roof", "Wall", "Path", "Door", "Gate", "Shed"]
    values = [[random.randint(1, 20) for _ in jobs] for _ in agents]
    values[1][2] = None
    fields = {
        "measures": {"Power": {"unit": "kW", "sizes": [random.randint(0, 5) for _ in jobs]}},
        "limits": [{"agents": ["North", "East"], "at_most": 25}, {"agents": ["South"], "at_least": 1}],
        "rules": [{"apart": ["Roof", "Wall", "Shed"]}, {"fixed": ["Door", "East"]}, {"max_agents": 4}],
        "opening_costs": [0, 2, 0, 1],
        "needs": [1, 1, 1, 1, [1, 2], 1],
        "current": [random.choice(agents) for _ in jobs],
    }
    sizes = [[random.randint(1, 5) for _ in jobs] for _ in agents]
    used = {name: field for name, field in fields.items() if random.random() < 0.6}
    return make_instance(values, sizes, [14, 12, 15, 13], agents=agents, jobs=jobs, **used)


def random_edit(random, instance):
    """One to three kinds of change at once. It may well be refused."""
    edit = {}
    for kind in random.sample(KINDS, random.randint(1, 3)):
        edit |= kind(random, instance)
    return edit


def described(instance):
    """All that a problem is, whatever its scale. A job's weight says nothing while their number has no limit."""
    problem = Description.of(instance)
    if all(limit.measure != "jobs" for limit in instance.extra_limits):
        problem.fields.setdefault("measures", {}).pop("jobs", None)
    return problem


def _number(random, names):
    return random.randint(1, len(names))


def _text(random):
    return random.choice([*STEPS, "3", "4.5", "9", "12"])


def _figure(random, instance):
    job = _number(random, instance.jobs)
    agent = _number(random, instance.agents)
    keys = [f"value.{job}.{agent}", f"size.{job}.{agent}", f"size.{job}", f"opening_cost.{agent}"]
    return {random.choice(keys): _text(random)}


def _capacity(random, instance):
    return {f"capacity.{_number(random, instance.limits)}": _text(random)}


def _pair(random, instance):
    pair = f"{_number(random, instance.jobs)}.{_number(random, instance.agents)}"
    return random.choice([{f"value.{pair}": ""}, {f"value.{pair}": "-7", f"size.{pair}": "2"}])


def _needs(random, instance):
    return {f"needs.{_number(random, instance.jobs)}": random.choice(["1", "2", "0-1", "1 to 2"])}


def _setting(random, instance):
    settings = {"sense": ["max", "min"], "unassigned": ["allow", "forbid", "fewest"], "size_unit": ["hours", ""]}
    settings["value_unit"] = ["EUR", ""]
    name = random.choice(list(settings))
    return {name: random.choice(settings[name])}


def _new_job(random, instance):
    name = random.choice(["Rush", "Porch", "Roof", "Wall"])
    like = random.choice(instance.jobs)
    figures = random.choice([{"like": like}, {"like": like, "size": 2}, {"value": 8, "size": 1}])
    return {"add_jobs": [{"name": name, **figures}]}


def _new_agent(random, instance):
    entry = {"name": random.choice(["Hired", "Temp", "North"]), "like": random.choice(instance.agents)}
    return {"add_agents": [entry | random.choice([{}, {"capacity": 7}])]}


def _removal(random, instance):
    side = random.choice(["jobs", "jobs", "agents"])
    return {f"remove_{side}": [random.choice(getattr(instance, side))]}


def _measure(random, instance):
    measures = rule_fields(instance).get("measures", {})
    name = random.choice(["Power", "Scaffold"])
    rows = [[random.randint(0, 4) for _ in instance.jobs] for _ in instance.agents]
    if name in measures and random.random() < 0.3:
        del measures[name]
    else:
        measures[name] = {"unit": "m", "sizes": random.choice([rows, rows[0]])}
    return {"measures": measures}


def _limits(random, instance):
    agents = random.sample(instance.agents, min(len(instance.agents), random.randint(1, 2)))
    measure = random.choice(["size", "jobs", *(each.name for each in instance.measures)])
    amount = random.choice([{"at_most": Decimal(random.randint(3, 20))}, {"at_least": Decimal(1)}])
    name = random.choice([{}, {}, {"name": "Mains"}])
    new = {"measure": measure, "agents": agents, **amount, **name}
    return {"limits": _varied(random, rule_fields(instance).get("limits", []), new)}


def _rules(random, instance):
    jobs = random.sample(instance.jobs, min(len(instance.jobs), 2))
    fixed = [jobs[0], random.choice(instance.agents)]
    new = random.choice([{"apart": jobs}, {"together": jobs}, {"fixed": fixed}, {"max_agents": random.randint(2, 4)}])
    return {"rules": _varied(random, rule_fields(instance).get("rules", []), new)}


def _varied(random, entries, new):
    """With one entry less, one more at any place, or both."""
    if entries and random.random() < 0.5:
        del entries[random.randrange(len(entries))]
    if random.random() < 0.7:
        entries.insert(random.choice([len(entries), random.randint(0, len(entries))]), new)
    return entries


KINDS = [_figure, _capacity, _pair, _needs, _setting, _new_job, _new_agent, _removal, _measure, _limits, _rules]
