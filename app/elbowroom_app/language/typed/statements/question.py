"""Several statements as one question: a whole query on top of what is assumed, or the parameters of another page."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from elbowroom.model.errors import InputError
from elbowroom.model.goals import VIOLATION, joined_goals
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.scenario import on_top
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.term import Choice, WhatIf
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.typed.statements.limits import other_limits
from elbowroom_app.language.typed.statements.statement import About, Setting, Statement
from elbowroom_app.language.typed.statements.terms import terms_of

Page = Literal["ask", "different", "look", "compare", "edit"]

_OTHER_PAGES: dict[About, Page] = {About.LOOK: "look", About.NEW_JOB: "edit", About.NEW_AGENT: "edit"}
# Each term takes a dozen characters of an address, whose length servers and proxies limit.
_MAX_TERMS = 2_000


class Question(NamedTuple):
    """`pairs` are the page's parameters: a query, a look-up, the options to compare, or a new job or agent."""

    page: Page
    pairs: tuple[tuple[str, str], ...]


def stands_alone(statement: Statement) -> bool:
    """It has a page of its own, which no other statement can add to."""
    return statement.about in _OTHER_PAGES


def question_of(statements: Sequence[Statement], setting: Setting) -> Question:
    """Raises `InputError` if they ask for something that cannot be."""
    if any(map(stands_alone, statements)):
        if len(statements) > 1:
            raise InputError("A look-up or an addition cannot go with anything else. Ask it by itself.")
        return Question(_OTHER_PAGES[statements[0].about], tuple(terms_of(statements[0], setting)))
    options: list[list[Statement]] = [[]]
    for statement in statements:
        if statement.about == About.OR:
            options.append([])
        else:
            options[-1].append(statement)
    queries = [_query(option, setting) for option in options]
    if len(queries) == 1:
        is_different = any(statement.about == About.DIFFERENT for statement in statements)
        return Question("different" if is_different else "ask", tuple(queries[0].pairs()))
    if len(queries) > 2 or queries[0] == queries[1]:
        raise InputError("A question compares two different options. Save more of them under Options.")
    return Question("compare", tuple(("option", str(query.without(Asked))) for query in queries))


def _query(statements: Sequence[Statement], setting: Setting) -> Query:
    pairs = [pair for statement in statements for pair in terms_of(statement, setting)]
    if len(pairs) > _MAX_TERMS:
        raise InputError(f"That makes {len(pairs):,} changes, and a question holds at most {_MAX_TERMS:,}.")
    pairs = _with_one_order(pairs, setting)
    pairs += _limits_to_keep(statements, pairs, setting)
    question = Query.parse(pairs, setting.problem, "answer")
    assumed = setting.assumed
    if any(statement.asks_why for statement in statements) and question.has(Choice):
        supposed = question.only(WhatIf, Close, Drop)  # "If Harbour closes, why not the cinema on Airport?"
        assumed = on_top(assumed, supposed, setting.problem)
        question = question.without(*supposed.terms)
    return on_top(assumed, question, setting.problem)


def _with_one_order(pairs: Pairs, setting: Setting) -> Pairs:
    """Goals rank in the order in which they were said. Without any, a price or a target has its own."""
    goals = list(dict.fromkeys(text for key, text in pairs if key == "order"))
    names = {key.partition(".")[0] for key, _ in pairs}
    is_different = "limit" in names and "no_worse_than" in names
    if goals == ["lottery"]:
        goals = [*map(str, goal_keys(setting.instance)), "lottery"]
    elif "price" in names and goals in ([], [VIOLATION]):
        goals = ["net"]
    elif not goals and names & {"better_than", "no_worse_than"} and not is_different:
        goals = [VIOLATION]
    order = [("order", joined_goals(sorted(goals, key=lambda goal: goal == "lottery")))] if goals else []
    return [*(pair for pair in pairs if pair[0] != "order"), *order]


def _limits_to_keep(statements: Sequence[Statement], pairs: Pairs, setting: Setting) -> Pairs:
    """Plans fit, unless the question is about going beyond."""
    keys = {key for key, _ in pairs}
    order = dict(pairs).get("order", "")
    has_target = any(statement.about == About.TARGET for statement in statements)
    if order == "net":
        priced = keys | {term.key for term in setting.assumed.terms}
        if has_target or "price" in priced:
            return []
        held = other_limits(setting.problem, _limits_in(priced, "price", "budget"))  # Or extra there would be free.
    elif "budget" in keys or order.startswith(VIOLATION):
        return []
    elif any(key.startswith("budget.") and text != "0" for key, text in pairs):
        held = other_limits(setting.problem, _limits_in(keys, "budget"))
    else:
        return [("budget", "0")]
    return [(f"budget.{limit}", "0") for limit in held]


def _limits_in(keys: set[str], *names: str) -> list[int]:
    parts = [key.partition(".") for key in keys]
    return [int(number) for name, _, number in parts if name in names and number]
