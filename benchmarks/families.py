"""Fresh problems with planners' numbers, so that the search is not tuned to the shared ones alone."""

import numpy as np

import elbowroom


def fresh(name: str) -> elbowroom.Instance:
    """Such as "shipping-50x20000", or "trucks-6x40-3" for another seed."""
    family, shape, *seed = name.split("-")
    agents, jobs = map(int, shape.split("x"))
    return FAMILIES[family](agents, jobs, np.random.default_rng([agents, jobs, *map(int, seed)]))


def shipping(agents: int, jobs: int, random: np.random.Generator) -> elbowroom.Instance:
    """Costs in cents that follow distance and weight, and one weight for each job."""
    depots, customers = random.random((agents, 1, 2)), random.random((jobs, 2))
    weights = np.round(random.lognormal(4, 0.7, jobs), 1)
    costs = np.round(
        5 + weights * np.linalg.norm(depots - customers, axis=2) * random.uniform(0.8, 1.2, (agents, 1)), 2
    )
    shares = random.uniform(0.6, 1.4, agents)
    return elbowroom.make_instance(
        costs, [weights] * agents, np.ceil(shares / shares.sum() * weights.sum() * 1.06), sense="min"
    )


def staffing(agents: int, jobs: int, random: np.random.Generator) -> elbowroom.Instance:
    """Round hours at a few rates, for the people who have the skill."""
    hours = random.choice([4, 8, 12, 16, 20, 24, 40, 60], jobs)
    rates = random.choice([40, 55, 65, 80], jobs) + random.choice([0, 10, 15], (agents, 1))
    values = np.where(random.random((agents, jobs)) < 0.55, rates * hours, None)
    capacities = np.round(hours.sum() * 0.95 / agents * random.uniform(0.7, 1.3, agents))
    return elbowroom.make_instance(values.tolist(), [hours] * agents, capacities, optional=True)


def choices(agents: int, jobs: int, random: np.random.Generator) -> elbowroom.Instance:
    """Five ranked wishes each, with favourites, and equal sizes."""
    popularity, points = random.lognormal(0, 0.6, agents), np.zeros((agents, jobs), int)
    for job in range(jobs):
        points[random.choice(agents, 5, replace=False, p=popularity / popularity.sum()), job] = 5, 4, 3, 2, 1
    return elbowroom.make_instance(points, np.ones_like(points), np.full(agents, -(-jobs // agents)))


def ratings(agents: int, jobs: int, random: np.random.Generator) -> elbowroom.Instance:
    """Equal sizes again, with scores that seldom tie."""
    scores = np.round(random.random((agents, jobs)) * 80 + random.random((agents, 1)) * 20, 2)
    return elbowroom.make_instance(scores, np.ones(scores.shape, int), np.full(agents, -(-jobs // agents)))


def trucks(agents: int, jobs: int, random: np.random.Generator) -> elbowroom.Instance:
    """Identical agents, and more loads than they can carry."""
    weights = random.integers(50, 400, jobs) * 10
    values = np.tile(np.round(weights * random.uniform(0.2, 0.55, jobs)), (agents, 1))
    capacities = np.full(agents, round(weights.sum() * 0.72 / agents, -2))
    return elbowroom.make_instance(values, [weights] * agents, capacities, optional=True)


def hosts(agents: int, jobs: int, random: np.random.Generator) -> elbowroom.Instance:
    """Services with three measures. A third of the hosts are cheap, and so are packed to the brim in all three."""
    cores = random.choice([1, 2, 4, 8], jobs, p=[0.2, 0.32, 0.33, 0.15])
    memory = cores * random.choice([2, 4, 8], jobs)
    disk = random.integers(2, 41, jobs) * 10
    price_levels = random.choice([0.8, 1.15, 1.15], (agents, 1))
    costs = np.round((20 * cores + memory) * price_levels * random.uniform(0.8, 1.25, (agents, jobs)))

    def capacities(sizes: np.ndarray) -> list[int]:
        shares = random.uniform(0.9, 1.1, agents)
        return np.ceil(shares / shares.sum() * sizes.sum() * 1.15).astype(int).tolist()

    names = [f"Host {number}" for number in range(1, agents + 1)]
    limits = [
        {"measure": measure, "agents": [name], "at_most": amount}
        for measure, sizes in (("RAM", memory), ("Disk", disk))
        for name, amount in zip(names, capacities(sizes), strict=True)
    ]
    measures = {"RAM": {"sizes": memory.tolist(), "weight": 0.2}, "Disk": {"sizes": disk.tolist(), "weight": 0.02}}
    return elbowroom.make_instance(
        costs, [cores] * agents, capacities(cores), sense="min", agents=names, measures=measures, limits=limits
    )


FAMILIES = {family.__name__: family for family in (shipping, staffing, choices, ratings, trucks, hosts)}
