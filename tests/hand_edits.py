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


def random_recipe_problem(random):
    """With what recipes make: periods, columns, bans, groups of limits, hard limits and rules with members."""
    agents = ["North", "South", "East", "West"]
    jobs = ["Roof", "Wall", "Path", "Door", "Gate", "Shed"]
    values = [[random.randint(1, 20) for _ in jobs] for _ in agents]
    values[1][2] = None
    periods = ["May", "June", "July"]
    by_job = [[random.randint(0, 5) for _ in jobs] for _ in periods]
    by_pair = [[[random.randint(0, 5) for _ in jobs] for _ in agents] for _ in periods]
    depots = {"Hill": agents[:3], "Port": agents[3:]}

    def member(group, text, **fields):
        return {"group": group, "label": {"text": text, "columns": ["agent[Depot]"]}, **fields}

    limits = [member("Load", depot, measure="agents", agents=crews, at_most=2) for depot, crews in depots.items()]
    limits += [member("Paint", agent, agents=[agent], jobs=jobs[:2], period="May", at_least=1) for agent in agents]
    limits.append({"measure": "jobs", "pairs": [["Roof", "North"], ["Wall", "East"]], "at_most": 1})
    hard = [
        member("Once", f"{job}, {depot}", measure="jobs", jobs=[job], agents=crews, at_most=1)
        for job in jobs
        for depot, crews in depots.items()
    ]
    ties = [{"together": ["Roof", "Wall"]}, {"apart": ["Path", "Gate"]}, {"fixed": ["Door", "East"]}]
    fields = {
        "limits": limits,
        "rules": [{"name": "Once", "limits": hard}, {"label": {"text": "By site"}, "all": ties}],
        "needs": [1, 1, 1, 1, [1, 2], 1],
        "goals": "objective",
        "bans": [{"condition": "job[Site] <> 3", "pairs": ["000000", "001000", "000000", "000000"]}],
    }
    return make_instance(
        values,
        None,
        None,
        agents=agents,
        jobs=jobs,
        periods={"names": periods, "sizes": random.choice([by_job, by_pair]), "capacities": [[9, 8, 7, 9]] * 3},
        job_columns={"Order": jobs, "Site": [1, 1, 3, 4, 3, None], "Client": list("ABABAB")},
        agent_columns={"Depot": ["Hill", "Hill", "Hill", "Port"]},
        **{name: field for name, field in fields.items() if random.random() < 0.8},
    )


def random_edit(random, instance):
    """One to three kinds of change at once. It may well be refused."""
    edit = {}
    kinds = KINDS if instance.periods is None else [*KINDS, *RECIPE_KINDS]
    for kind in random.sample(kinds, random.randint(1, 3)):
        edit |= kind(random, instance)
    return edit


def described(instance):
    """All that a problem is, whatever its scale. A job's weight says nothing while their number has no limit."""
    problem = Description.of(instance)
    problem.fields.pop("bans", None)  # A pair that was allowed and forbidden again may keep its reason, or not.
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


def _in_a_period(random, instance):
    job = _number(random, instance.jobs)
    period = _number(random, instance.period_names)
    keys = [f"size.{job}.{_number(random, instance.agents)}.{period}", f"period_job_sizes.{job}.{period}"]
    return {random.choice(keys): _text(random)}


def _group(random, instance):
    """One less, or one more."""
    limits = rule_fields(instance).get("limits", [])
    group = random.choice(["Load", "Paint", "Own"])
    if group in instance.limit_groups:
        return {"limits": [limit for limit in limits if limit.get("group") != group]}
    own = {"group": group, "measure": "jobs", "jobs": list(instance.jobs[:2]), "at_most": 1}
    return {"limits": limits + [own | {"agents": [agent]} for agent in instance.agents]}


def _limit_by_column(random, instance):
    whom = random.choice([{"jobs_with": {"Client": "a"}}, {"agents_with": {"Depot": "Hill"}}, {}])
    each = random.sample(["agent[#name]", "agent[Depot]", "job[Site]"], random.randint(0, 2))
    what = random.choice([{"measure": "jobs"}, {"measure": "agents"}, {"each_period": True}])
    side = random.choice(["at_most", "at_most", "at_least"])
    return {"add_limits": [{**whom, **what, "each": each, side: 2, "hard": random.random() < 0.5}]}


RECIPE_KINDS = [_in_a_period, _group, _limit_by_column]
KINDS = [_figure, _capacity, _pair, _needs, _setting, _new_job, _new_agent, _removal, _measure, _limits, _rules]
