"""The tools that take a query: `answer`, and the owner's `save_option`."""

from itertools import chain
from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import kind_of
from elbowroom.analysis.moves import moves
from elbowroom.model.errors import InputError
from elbowroom.model.plan import Plan, names_in
from elbowroom.query.language import Query
from elbowroom.query.orders.room import Violation
from elbowroom.query.terms.controls import Offset, PageSize
from elbowroom.query.terms.draws import Priority, Seed
from elbowroom.query.terms.limits import Budget, Price
from elbowroom.query.terms.term import Control
from elbowroom_app.assistant.bounds import first_of
from elbowroom_app.assistant.query_guide import QUERY_SCHEMA
from elbowroom_app.assistant.tool import Arguments, Reply, Tool
from elbowroom_app.assistant.visit import A_PLAN, Visit, figures_of
from elbowroom_app.language.plan_names import origin_name
from elbowroom_app.language.restating import order_in_words, restated_in_full
from elbowroom_app.language.sentences import answer_in_words, how_sure, related_plans
from elbowroom_app.language.words import Words
from elbowroom_app.views.certainty import IN_WORDS
from elbowroom_app.views.explanations import conflict_json
from elbowroom_app.views.links import Source, address, option_link, placing_as_many, reference_of
from elbowroom_app.views.starting_point import StartingPoint
from elbowroom_app.views.ways_out import worded_ways_out

_MOST_MATCHES = 20
_MOST_LISTED = 12
_MOST_MOVES = 5
_MOST_WAYS = 5
# A plan's reference has all its assumptions. Longer ones are given only for the first plan.
_LONGEST_REFERENCE_TO_REPEAT = 400


class _Question(Arguments):
    query: Annotated[Any, WithJsonSchema(QUERY_SCHEMA)]


def _answer(visit: Visit, arguments: _Question) -> Reply:
    """As the Ask page answers it, so that the link shows the same."""
    instance = visit.instance
    asked = visit.query(arguments.query)
    if not asked.terms:  # The page takes no parameters for no question.
        asked = asked.changed(instance, {PageSize.name: 1})
    if int(asked.get(PageSize.name) or 0) > _MOST_MATCHES:
        raise InputError(f"limit may be at most {_MOST_MATCHES} here. Use offset for further matches.")
    kind = kind_of(asked)
    query = asked.under_goals(instance)
    explanation = visit.service.questions.ask(visit.run, kind, query, visit.admit).result()
    main = explanation.main
    words = Words(main.criteria.instance, query.terms)

    reply: Reply = {
        "status": main.status,
        "question": restated_in_full(kind, query, instance),
        **first_of("conditions", _conditions(main.query, words), _MOST_LISTED),
        "order": order_in_words(words, query),
        "sentence": answer_in_words(kind, query, explanation, instance),
        "figures": main.first and figures_of(main.first, words.instance),
        "plan": main.first and reference_of(main.first, Source.of(asked)),
        "link": visit.link(address("/ask", asked)),
        "proved_by": explanation.proved_by,
    }
    if start := StartingPoint.of(visit.service, visit.run, kind, query, explanation):
        reply = {"note": start.text} | reply
    if warnings := _warnings(visit, query, explanation, words):
        reply = {"warnings": warnings} | reply
    if main.first is None:
        return reply | _why_none(visit, query, explanation)
    return reply | _beside_the_first(main.first, asked, explanation, words)


def _conditions(query: Query, words: Words) -> list[str]:
    """All of them hold. So the `force` terms on one job, of which any will do, are one."""
    alternatives = [group for group in query.conditions if len(group) > 1]
    others = query.without(Control, *chain(*alternatives)).terms + query.only(Seed, Priority).terms
    either = map(words.either, alternatives)
    return [*either, *(phrase.text for phrase in words.phrases(others))]


def _warnings(visit: Visit, query: Query, explanation: Explanation, words: Words) -> list[str]:
    """Where a true answer is likely not to the question that was meant, or is not sure."""
    main = explanation.main
    warnings = []
    is_about_extra = query.has(Budget, Price) or isinstance(query.order_key, Violation)
    if main.first and main.first.violation and not is_about_extra:
        warnings.append('This plan does NOT fit, since the query has no budget. For one that does, add "budget": 0.')
    if placing_as_many(visit.run, "ask", query, main.first):
        warnings.append('This order favours leaving jobs out. Add "unplaced", or put "placed" first in the order.')
    if not main.sure:
        warnings.append(f"The search ran out of time, so this is not proven. {how_sure(main, words)}".strip())
    return warnings


def _beside_the_first(first: Plan, asked: Query, explanation: Explanation, words: Words) -> Reply:
    reply: Reply = {}
    if baseline := explanation.plan(explanation.baseline):
        is_proven = explanation.is_proven(explanation.baseline)
        reply["without_the_question"] = {"objective": baseline.objective, "proven": is_proven}
    origin = explanation.origin_plan
    if origin and not asked.get("near"):
        instance = words.instance
        moved = moves(instance, origin, first)
        rows = (
            {"job": words.job(move.job), "from": names_in(move.source, instance), "to": names_in(move.target, instance)}
            for move in moved
        )
        reply |= {"moves_from": origin_name(explanation)} | first_of("moves", rows, _MOST_MOVES, len(moved))
    related = [
        {
            "text": title,
            "matches_the_query": explanation.main.admits(found.batch),
            **_in_brief(found.first, found.query),
        }
        for title, found in related_plans(explanation).items()
        if found.first
    ]
    if related:
        reply |= first_of("related", related, _MOST_WAYS)
    if asked.has(PageSize, Offset):
        reply["matches"] = [_in_brief(plan, asked) for plan in explanation.main.plans]
        reply["matches_are_proven_next_best"] = explanation.main.complete
    return reply


def _why_none(visit: Visit, query: Query, explanation: Explanation) -> Reply:
    reply: Reply = {}
    if explanation.conflict:
        members = conflict_json(Words.under(visit.instance, query), explanation.conflict)
        texts = [each["text"] for kind in ("limits", "rules", "groups") for each in members[kind]]
        reply |= first_of("cannot_all_hold", [*members["conditions"], *texts], _MOST_LISTED)
    worded = worded_ways_out(visit.run.result, explanation)
    ways = [way.to_json() | _in_brief(way.plan, way.search.query) for way in worded]
    return reply | first_of("ways_out", ways, _MOST_WAYS)


def _in_brief(plan: Plan, query: Query) -> Reply:
    brief: Reply = {"objective": plan.objective, "violation": plan.violation}
    reference = reference_of(plan, Source.of(query))
    return brief | ({"plan": reference} if len(reference) <= _LONGEST_REFERENCE_TO_REPEAT else {})


ANSWER = Tool(
    "answer",
    "Finds the best plan that matches a query among ALL possible plans, by an exact search, and explains it. Use it "
    "for every what-if, why-not, what-would-it-cost and is-it-possible. Never work those out from look-ups.\n"
    "status is proven (no match is better), impossible (proven that none matches), best_found (a better one may exist) "
    "or unknown (none was found in time). Claim no more than it does. Check that question and conditions say what the "
    "user asked, since the proof is of those. Pass on any note, the sentence and the link, which shows the same. "
    "plan is for look_up and compare. It does not change the problem.",
    _Question,
    _answer,
    reply_schema={
        "type": "object",
        "properties": {
            "status": {"enum": list(IN_WORDS)},
            "sentence": {"type": "string"},
            "figures": {"type": ["object", "null"], "description": "Of the best match. Null if there is none."},
            "link": {"type": "string"},
        },
        "required": ["status", "sentence", "figures", "link"],
    },
)


class _Saving(Arguments):
    name: str = Field(description="What colleagues see it as.")
    query: Annotated[Any, WithJsonSchema({"type": "object"})] = Field(
        None, description="As for answer. It is saved as a scenario, which is asked again on the next version."
    )
    plan: str = Field("", description=f"In place of query, a plan to save as it is. {A_PLAN}")


def _save(visit: Visit, arguments: _Saving) -> Reply:
    if (arguments.query is None) == (not arguments.plan):
        raise InputError("Give either query or plan.")
    options = visit.service.options
    if arguments.plan:
        option = options.save_plan(visit.run, arguments.name, visit.outcome(arguments.plan).outcome, visit.admit)
    else:
        option = options.save_scenario(visit.run, arguments.name, visit.query(arguments.query).pairs(), visit.admit)
    return {
        "name": option.name,
        "kind": "scenario" if option.is_scenario else "plan",
        "link": visit.origin + option_link(visit.run, option.key),
    }


SAVE_OPTION = Tool(
    "save_option",
    "Saves a query or a plan under a name, on the run's Options tab, where everybody with the link sees it. "
    "Only the user can approve it, there.",
    _Saving,
    _save,
    is_read_only=False,
)
