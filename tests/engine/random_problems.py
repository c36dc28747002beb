"""Random problems that are small enough for brute force, as arguments for the two references' `Problem`.

The seeded tests meet the same cases only as long as the draws keep their order. So add a new draw at the end.
"""

from decimal import Decimal

import numpy as np
from hypothesis import strategies as st

AGENT_NAMES = "ABCD"
# In each of these a job has one size on all agents. With "trucks" it also has one value.
PLANNERS_FAMILIES = ("job sizes", "equal sizes", "trucks")

_JOB_COUNTS_BY_AGENT_COUNT = {1: [1, 4, 7], 2: [1, 3, 6, 8], 3: [1, 3, 5, 6], 4: [2, 4, 5]}
_PLAIN_STEPS = ["1", "1", "0.25", "0.001", "50"]
_STEPS_WITH_RULES = ["1", "1", "0.25", "50"]


def _row(random, length, span, step):
    """Each figure is `step` times a whole number within the span, whose two ends count."""
    return [random.randint(*span) * step for _ in range(length)]


def plain_fields(draw, family=None):
    """Every feature at once: both senses, decimals, negative values, zero and huge sizes, twins, gaps."""
    if family is None:
        family = draw(st.sampled_from(["textbook", "textbook", "textbook", *PLANNERS_FAMILIES]))
    agent_count = draw(st.sampled_from([1, 2, 2, 3, 3, 3, 4]))
    job_count = draw(st.sampled_from(_JOB_COUNTS_BY_AGENT_COUNT[agent_count]))
    random = draw(st.randoms(use_true_random=True))
    value_step = Decimal(draw(st.sampled_from(_PLAIN_STEPS)))
    size_step = Decimal(draw(st.sampled_from(_PLAIN_STEPS)))
    value_span = draw(st.sampled_from([(1, 20), (-9, 9), (0, 2), (-20, -1), (1, 10**8)]))
    size_span = draw(st.sampled_from([(1, 9), (0, 4), (1, 1), (5, 25), (0, 10**7)]))

    values = [_row(random, job_count, value_span, value_step) for _ in range(agent_count)]
    sizes = [_row(random, job_count, size_span, size_step) for _ in range(agent_count)]
    tightness = draw(st.sampled_from([0.2, 0.7, 1, 1, 1.3, 5]))
    typical_capacity = tightness * sum(size_span) / 2 * job_count / agent_count
    capacities = [round(typical_capacity * random.uniform(0.6, 1.4)) * size_step for _ in range(agent_count)]

    if family != "textbook":
        job_sizes = sizes[0]
        if family == "equal sizes":
            job_sizes = [max(size_span[1] // 2, 1) * size_step] * job_count
        # With a factor, the sizes come in steps that the capacities need not be multiples of.
        factor = draw(st.sampled_from([1, 1, 4]))
        sizes = [[size * factor for size in job_sizes] for _ in range(agent_count)]
        capacities = [capacity * factor + random.randrange(factor) * size_step for capacity in capacities]
    if family == "equal sizes" and draw(st.integers(0, 3)) > 0:  # Mostly, each agent holds a whole number of jobs.
        size = sizes[0][0]
        capacities = [round(capacity / size) * size for capacity in capacities]
    if family == "trucks":
        values = [list(values[0]) for _ in range(agent_count)]

    if draw(st.booleans()):
        twin_chance = 0.3 if family == "textbook" else 0.7
        _make_twins(random, twin_chance, values, sizes, capacities)
    optional_chance = draw(st.sampled_from([0, 0, 0.4, 1]))
    optional = tuple(random.random() < optional_chance for _ in range(job_count))
    if draw(st.booleans()) and family != "trucks":
        _bar_some_pairs(random, values, optional)
    sense = draw(st.sampled_from(["max", "min"]))
    return {"values": values, "sizes": sizes, "capacities": capacities, "sense": sense, "optional": optional}


def _make_twins(random, chance, values, sizes, capacities):
    """Each agent may become a copy of an earlier one."""
    for agent in range(1, len(capacities)):
        if random.random() < chance:
            original = random.randrange(agent)
            values[agent] = list(values[original])
            sizes[agent] = list(sizes[original])
            capacities[agent] = capacities[original]


def _bar_some_pairs(random, values, optional):
    """A job that has to be placed keeps at least one agent."""
    agent_count = len(values)
    for job, is_optional in enumerate(optional):
        most_barred = agent_count if is_optional else agent_count - 1
        barred_count = random.randint(0, most_barred)
        for agent in random.sample(range(agent_count), barred_count):
            values[agent][job] = None


class ProblemWithRules:
    """Draws a problem's shape when it is made, and the rest in `fields`.

    Each feature comes up often enough to meet each other one. With `more_jobs` it has 6 or 7, on fewer agents.
    """

    def __init__(self, random, more_jobs):
        self.random = random
        self.takes_several = random.random() < 0.3  # Jobs may need more than one agent.
        agent_count, job_count = self._counts()
        if more_jobs:
            agent_count, job_count = self._counts_with_more_jobs()
        self.agents = list(AGENT_NAMES[:agent_count])
        self.jobs = [str(number) for number in range(1, job_count + 1)]
        self.value_step = Decimal(random.choice(_STEPS_WITH_RULES))
        self.size_step = Decimal(random.choice(_STEPS_WITH_RULES))
        self.value_span = random.choice([(1, 20), (-9, 9), (0, 2), (1, 10**7)])
        self.size_span = random.choice([(1, 9), (0, 4), (1, 1), (0, 10**6)])

    def fields(self):
        """The arguments of `make_instance`, which may refuse them: rules can contradict each other."""
        random = self.random
        fields = {
            "agents": self.agents,
            "jobs": self.jobs,
            "sense": random.choice(["max", "min"]),
            "values": [self._values_with_gaps() for _ in self.agents],
            "sizes": [self._row(self.size_span, self.size_step) for _ in self.agents],
            "capacities": [self._amount(self.size_span[1], agent_count=1) * self.size_step for _ in self.agents],
            "optional": self._optional(),
            "measures": {"RAM": {"sizes": self._ram_sizes()}},
            "place_most": random.random() < 0.25,
        }
        if random.random() < 0.5:
            fields["measures"]["RAM"]["weight"] = Decimal(random.choice(["0.02", "1", "3"]))
        limit_count = random.choice([0, 1, 2, 4])
        fields["limits"] = [self._limit() for _ in range(limit_count)]
        rule_count = random.choice([0, 1, 1, 3])
        kinds = random.choices(["apart", "together", "fixed", "max_agents"], k=rule_count)
        fields["rules"] = [self._rule(kind) for kind in kinds]
        if self.takes_several:
            fields["needs"] = [random.choice([1, 2, 2, [1, 2], [0, 2]]) for _ in self.jobs]
        if random.random() < 0.3:
            fields["opening_costs"] = _row(random, len(self.agents), (0, self.value_span[1]), self.value_step)
        return fields

    def with_own_limits(self):
        """Fields in which every agent has several limits of its own, and each job takes one agent."""
        random = self.random
        self.takes_several = False
        fields = self.fields()
        fields.pop("opening_costs", None)
        own_limits = [{"measure": "RAM", "agents": [agent], "at_most": random.randint(4, 20)} for agent in self.agents]
        others = [limit for limit in fields["limits"][:1] if random.random() < 0.3]
        fields["limits"] = own_limits + others
        fields["rules"] = [rule for rule in fields["rules"][:1] if "max_agents" not in rule]
        if random.random() < 0.4:
            fields |= self._periods()
        return fields

    def with_recipe_parts(self, fields):
        """The fields, with some of: periods, limits over some jobs or on agents in use, groups, and hard limits."""
        random = self.random
        fields = fields | {"limits": fields["limits"][:2], "rules": fields["rules"][:1]}
        if len(self.agents) > 1 and random.random() < 0.2:  # So that limits are all that tells two agents apart
            for table in ("values", "sizes", "capacities"):
                fields[table][1] = fields[table][0]
            fields["measures"]["RAM"]["sizes"] = self._row((0, 8), 1)
        if random.random() < 0.6:
            fields |= self._periods()
        periods = fields["periods"]["names"] if "periods" in fields else []
        for group in random.sample(["Load", "Mix"], random.choice([0, 1, 1, 2])):
            fields["limits"] += [limit | {"group": group} for limit in self._entry(periods)]
        if random.random() < 0.3:
            fields["limits"].append(self._any_limit(periods))
        if random.random() < 0.5:
            fields["rules"].append({"name": "Places", "limits": self._entry(periods)})
        if random.random() < 0.25:
            kinds = random.choices(["apart", "together", "fixed"], k=2)
            fields["rules"].append({"name": "Ties", "all": [self._rule(kind) for kind in kinds]})
        return fields

    def _periods(self):
        """With the sizes and capacities that are their sums."""
        random = self.random
        names = ["May", "June", "July"][: random.choice([1, 2, 2, 3])]
        sizes = []
        capacities = []
        for _ in names:
            by_agent = [self._row(self.size_span, self.size_step) for _ in self.agents]
            amounts = [self._amount(self.size_span[1], agent_count=1) * self.size_step for _ in self.agents]
            is_the_same_for_all = random.random() < 0.5
            sizes.append([by_agent[0]] * len(self.agents) if is_the_same_for_all else by_agent)
            capacities.append([amounts[0]] * len(self.agents) if is_the_same_for_all else amounts)
        return {
            "periods": {"names": names, "sizes": sizes, "capacities": capacities},
            "sizes": np.sum(sizes, axis=0).tolist(),
            "capacities": np.sum(capacities, axis=0).tolist(),
        }

    def _entry(self, periods):
        """The limits that one entry of a recipe makes: one for each agent, one for each of some jobs, or any two."""
        limit = self._any_limit(periods)
        limit.pop("pairs", None)
        match self.random.choice(["agents", "jobs", "any"]):
            case "agents":
                limits = [limit | {"agents": [agent]} for agent in self.agents]
            case "jobs":
                about_a_job = {"outlasts_agents": True, "lapses_with_jobs": True}
                limits = [limit | about_a_job | {"jobs": [job]} for job in self.jobs[:2]]
            case _:
                limits = [self._any_limit(periods), self._any_limit(periods)]
        return [limit | {"label": {"text": f"Part {number}"}} for number, limit in enumerate(limits, 1)]

    def _any_limit(self, periods):
        random = self.random
        measure = random.choice(["size", "jobs", "jobs", "agents", "RAM"])
        agents = sorted(random.sample(self.agents, random.randint(1, len(self.agents))))
        limit = {"measure": measure, "agents": agents}
        if random.random() < 0.6:
            limit["jobs"] = sorted(random.sample(self.jobs, random.randint(1, len(self.jobs))))
            limit["lapses_with_jobs"] = random.random() < 0.5
            if random.random() < 0.25:
                limit["pairs"] = [[job, agent] for job in limit["jobs"] for agent in agents if random.random() < 0.6]
        if periods and measure == "size" and random.random() < 0.7:
            limit["period"] = random.choice(periods)
        typical_job = {"size": self.size_span[1] * self.size_step, "RAM": 4}.get(measure, 1)
        if random.random() < 0.6:
            limit["at_most"] = random.choice([0, 1, 1, 1, Decimal("1.5"), 2]) * typical_job
        else:
            limit["at_least"] = random.choice([Decimal("0.5"), 1, 1]) * typical_job
            limit["if_used"] = random.random() < 0.4
            limit["outlasts_agents"] = random.random() < 0.3
        return limit

    def _counts(self):
        """Of agents and of jobs. Where a job has more choices there are fewer jobs, so that all plans can be listed."""
        agent_count = self.random.choice([2, 3, 3] if self.takes_several else [1, 2, 3, 3, 4])
        most_jobs = 4 if self.takes_several or agent_count == 4 else 5
        return agent_count, self.random.randint(2, most_jobs)

    def _counts_with_more_jobs(self):
        if self.takes_several:
            return 2, 6
        agent_count = self.random.choice([2, 3])
        job_count = 6 if agent_count == 3 else self.random.randint(6, 7)
        return agent_count, job_count

    def _row(self, span, step):
        return _row(self.random, len(self.jobs), span, step)

    def _values_with_gaps(self):
        values = self._row(self.value_span, self.value_step)
        return [None if self.random.random() < 0.1 else value for value in values]

    def _optional(self):
        chance = self.random.choice([0, 0, 0.4, 1])
        return [self.random.random() < chance for _ in self.jobs]

    def _ram_sizes(self):
        same_on_all_agents = self._row((0, 8), Decimal("0.5"))
        by_agent = [self._row((0, 8), 1) for _ in self.agents]
        return self.random.choice([same_on_all_agents, by_agent])

    def _amount(self, job_size, agent_count):
        """Near what so many agents would carry if jobs of this size were spread evenly."""
        even_load = job_size * len(self.jobs) * agent_count / len(self.agents)
        tightness = self.random.choice([0.2, 0.5, 0.7, 1, 1.5])
        agents_per_job = 2 if self.takes_several else 1
        return round(even_load * tightness * agents_per_job)

    def _limit(self):
        random = self.random
        measure = random.choice(["size", "jobs", "RAM"])
        agent_count = random.choice([1, 1, len(self.agents)])
        limit = {"measure": measure, "agents": random.sample(self.agents, agent_count)}
        job_sizes = {"size": self.size_span[1], "jobs": 1, "RAM": 4}
        steps = self._amount(job_sizes[measure], agent_count)
        step = self.size_step if measure == "size" else 1
        if random.random() < 0.5:
            limit["at_most"] = steps * step
        else:
            limit["at_least"] = steps // 2 * step
            limit["if_used"] = agent_count == 1 and random.random() < 0.5
        return limit

    def _rule(self, kind):
        random = self.random
        job_and_agent = [random.choice(self.jobs), random.choice(self.agents)]
        most_agents = random.randint(1, len(self.agents))
        group_size = random.choice([2, 2, min(3, len(self.jobs))])
        group = random.sample(self.jobs, group_size)
        contents = {"fixed": job_and_agent, "max_agents": most_agents, "apart": group, "together": group}
        return {kind: contents[kind]}
