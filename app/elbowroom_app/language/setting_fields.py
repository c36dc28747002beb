"""The fields of a run's settings: their labels, and a refusal that names them by those."""

from elbowroom.model.errors import InputError

SETTING_LABELS = {
    "time_limit": "Time limit, seconds",
    "heap_size": "Plans in each list",
    "within_percent": "Spare capacity: within % of best",
    "min_objective": "…or no worse than",
    "max_distance": "Stretch by at most",
    "seed": "Seed",
    "trials": "Trials",
    "generations": "Generations",
    "population": "Population",
    "mutation": "Mutation",
    "crossover": "Crossover",
    "feasible_population": "Population of plans that fit",
    "infeasible_population": "Population of the others",
    "feasible_mutation": "Mutation of plans that fit",
    "infeasible_mutation": "Mutation of the others",
    "feasible_crossover": "Crossover of plans that fit",
    "infeasible_crossover": "Crossover of the others",
}


def by_labels(error: InputError) -> InputError:
    """A sentence that refuses a setting opens with its name."""
    sentences = []
    for problem in error.problems:
        name, _, rest = problem.partition(" ")
        sentences.append(f"“{SETTING_LABELS[name]}” {rest}" if name in SETTING_LABELS else problem)
    return InputError(*sentences)
