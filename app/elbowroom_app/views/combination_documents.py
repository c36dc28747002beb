"""The API's JSON for a combination of options."""

from typing import Any

from elbowroom.analysis.combining.combination import Effect
from elbowroom_app.views.combination import ClashView, CombinationPage, CostView, Member, WayOut
from elbowroom_app.views.option_documents import outcome_json


def combination_json(page: CombinationPage) -> dict[str, Any]:
    combination = page.combination
    return {
        "status": page.status,
        "sentence": page.sentence,
        "proved_by": combination.proved_by,
        "query": None if combination.query is None else str(combination.query),
        "remarks": page.readings,
        "outcome": outcome_json(page.shown) if page.shown else None,
        "options": [_member_json(member) for member in page.members],
        "clash": _clash_json(page.clash) if page.clash else None,
        "ways_out": [_way_out_json(way) for way in page.ways_out],
        "delay": page.delay or None,
        "done": combination.is_done,
    }


def _member_json(member: Member) -> dict[str, Any]:
    return {
        "key": member.option.key,
        "name": member.title,
        "assumptions": member.assumptions,
        "demands": member.promises,
        "remarks": member.remarks,
        "given_the_others": _cost_json(member.given_the_others) if member.given_the_others else None,
        "alone": _cost_json(member.alone),
    }


def _cost_json(view: CostView) -> dict[str, Any]:
    cost = view.cost
    has_figures = cost.effect == Effect.DIFFERENCE
    return {
        "effect": cost.effect.value,
        "text": view.text,
        "cost": cost.value if has_figures else None,
        "unplaced": cost.places if has_figures else None,
        "violation": cost.extra if has_figures else None,
        "proved_by": cost.proved_by,
    }


def _clash_json(clash: ClashView) -> dict[str, Any]:
    options = []
    for each in clash.options:
        option = {
            "key": each.member.option.key,
            "name": each.member.title,
            "given": each.is_given,
            "demands": each.demands,
            "assumptions": each.assumptions,
        }
        options.append(option)
    return {"options": options, "problem": clash.problems_part, "minimal": clash.is_minimal}


def _way_out_json(way: WayOut) -> dict[str, Any]:
    return {
        "without": way.left_out.option.key,
        "status": way.status,
        "sentence": way.sentence,
        "outcome": outcome_json(way.shown) if way.shown else None,
        "address": way.link or None,
    }
