"""Random problems, and random questions that have an answer."""

import elbowroom
from tests.engine.random_problems import ProblemWithRules
from tests.engine.rules_reference import TERMS, Problem, random_query

ASSUMPTIONS = [name for name, meaning in TERMS.items() if meaning.changes_data or meaning.assumes or name == "price"]
PROMISES = [name for name, meaning in TERMS.items() if meaning.asks and name not in (*ASSUMPTIONS, "heap")]
# These meet the most code, so they come up more often than the others.
_FAVOURITES = {"close": 0.25, "price": 0.25, "max_changes": 0.25}


def name_of(key):
    return key.partition(".")[0]


def draw_problem(random, has_recipe_parts=False):
    """One that has several plans, of which none need fit."""
    while True:
        drawing = ProblemWithRules(random, more_jobs=False)
        fields = drawing.fields()
        if has_recipe_parts:
            fields = drawing.with_recipe_parts(fields)
        try:
            elbowroom.make_instance(**fields)
        except elbowroom.InputError:
            continue
        problem = Problem(fields)
        if len(problem.every_plan()) < 4:
            continue
        if random.random() < 0.6:
            fields["current"] = [sorted(random.choice(problem.choices(job))) for job in problem.jobs]
        return Problem(fields)


def draw_question(problem, random):
    """Pairs of key and text, with assumptions and promises of any kind. It may have no answer."""
    terms_by_name = {}
    for _ in range(25):
        for key, text in random_query(problem, random):
            terms_by_name[name_of(key)] = (key, text)
    names = random.sample(ASSUMPTIONS, random.randint(0, 2)) + random.sample(PROMISES, random.randint(0, 3))
    names += [name for name, chance in _FAVOURITES.items() if random.random() < chance]
    names = [name for name in dict.fromkeys(names) if name in terms_by_name]
    pairs = [terms_by_name[name] for name in names]

    if "force" in names and random.random() < 0.3:  # Two on one job mean either.
        key, _ = terms_by_name["force"]
        pairs.append((key, str(random.randint(1, len(problem.agents)))))
    if "max_changes" in names and problem.plan_in_use and random.random() < 0.7:
        pairs.append(("near", "current"))
    if "price" in names:
        pairs.append(("order", "net"))
    elif "budget" not in names and random.random() < 0.7:
        pairs.append(("budget", "0"))
    return pairs
