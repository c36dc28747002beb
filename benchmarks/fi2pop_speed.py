"""Children a second in the paper's run, beside the same algorithm in numpy and on DEAP.

The peers keep no heaps, which favours them, and run on one core, as they would in a notebook.
"""

import random
import resource
import statistics

import numpy as np
from deap import base, creator, tools

import elbowroom
from benchmarks.common import orlib, report, timed

CHILDREN, MUTATION, CROSSOVER = 250, 0.09, 0.5


def numpy_fi2pop(instance: elbowroom.Instance, generations: int) -> int:
    values, sizes, capacities = instance.scaled_values, instance.scaled_sizes, instance.scaled_capacities
    (agents, jobs), draw = values.shape, np.random.default_rng(1)
    columns, plans, evaluations = np.arange(jobs), draw.integers(0, agents, (2 * CHILDREN, jobs)), 0
    for _ in range(generations):
        bins = plans + agents * np.arange(len(plans))[:, None]
        loads = np.bincount(bins.ravel(), sizes[plans, columns].ravel(), len(plans) * agents).reshape(-1, agents)
        violation, objective = np.maximum(loads - capacities, 0).sum(axis=1), values[plans, columns].sum(axis=1)
        broods = []
        for members, fitness in ((np.flatnonzero(violation == 0), objective), (np.flatnonzero(violation), -violation)):
            if len(members):
                one, other = members[draw.integers(0, len(members), (2, 2, CHILDREN))]
                mothers, fathers = plans[np.where(fitness[one] >= fitness[other], one, other)]
                cuts = np.where(draw.random(CHILDREN) < CROSSOVER, draw.integers(1, jobs, CHILDREN), jobs)
                brood = np.where(columns < cuts[:, None], mothers, fathers)
                mutated = draw.random(brood.shape) < MUTATION
                brood[mutated] = draw.integers(0, agents, mutated.sum())
                broods.append(brood)
        plans = np.concatenate(broods)
        evaluations += len(plans)
    return evaluations


def deap_fi2pop(instance: elbowroom.Instance, generations: int) -> int:
    values, sizes, capacities = instance.scaled_values.tolist(), instance.scaled_sizes.tolist(), instance.capacities
    agents, jobs, evaluations = len(values), len(values[0]), 0
    plans = [creator.Plan(random.randrange(agents) for _ in range(jobs)) for _ in range(2 * CHILDREN)]
    for _ in range(generations):
        populations: tuple[list, list] = ([], [])
        for plan in plans:
            objective, slack = 0, list(capacities)
            for job, agent in enumerate(plan):
                objective += values[agent][job]
                slack[agent] -= sizes[agent][job]
            violation = -sum(each for each in slack if each < 0)
            plan.fitness.values = (-violation or objective,)
            populations[violation > 0].append(plan)
        plans = []
        for parents in filter(None, populations):
            brood = [creator.Plan(parent) for parent in tools.selTournament(parents, CHILDREN, 2)]
            for one, other in zip(brood[::2], brood[1::2], strict=True):
                if random.random() < CROSSOVER:
                    tools.cxOnePoint(one, other)
            plans += [tools.mutUniformInt(child, 0, agents - 1, MUTATION)[0] for child in brood]
        evaluations += len(plans)
    return evaluations


def main() -> None:
    creator.create("Fitness", base.Fitness, weights=(1.0,))
    creator.create("Plan", list, fitness=creator.Fitness)
    instance = orlib("gap4.txt", 2)
    elbowroom.search(instance, method="fi2pop", trials=1, generations=1)
    contestants = {
        "Elbowroom": lambda: elbowroom.search(instance, preset="paper", seed=1).evaluations,
        "Elbowroom, one core": lambda: elbowroom.search(instance, preset="paper", seed=1, workers=1).evaluations,
        "numpy": lambda: numpy_fi2pop(instance, 5000),
        "DEAP": lambda: deap_fi2pop(instance, 300),
    }
    rounds = [{name: timed(work) for name, work in contestants.items()} for _ in range(3)]
    rates = {name: statistics.median(each[name][1] / each[name][0] for each in rounds) for name in contestants}
    for name, rate in rates.items():
        print(f"{name}: {rate:,.0f} children a second")
    report("Times numpy", rates["Elbowroom"] / rates["numpy"], at_least=10)
    report("Times DEAP", rates["Elbowroom"] / rates["DEAP"], at_least=100)
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, at_most=600)


if __name__ == "__main__":
    main()
