"""The answers with which the steps say what an upload's options say."""

from itertools import count

from elbowroom.formats.notation import is_unlimited
from elbowroom.formats.options import AgentAmounts, Options, named_entries
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.members import TYPED
from elbowroom.formats.setup.proposed import Proposed
from elbowroom.formats.sheets import match_key

_AS_THEY_ARE = {
    "job_noun": "jobs.noun",
    "agent_noun": "agents.noun",
    "value_noun": "value.noun",
    "value_unit": "value.unit",
    "size_unit": "size.unit",
    "size_factor": "size.factor",
    "choice_costs": "choices.costs",
    "forbidden": "value.marker",
    "sense": "sense",
}


def with_options(proposed: Proposed, options: Options) -> Proposed:
    answers = dict(proposed.answers)
    answers |= {gap: text for option, gap in _AS_THEY_ARE.items() if (text := getattr(options, option))}
    if options.unassigned in ("allow", "fewest"):
        answers["optional"] = options.unassigned
    if options.last_resort:
        answers |= {"choices.other": "costs", "choices.other.number": options.last_resort}
    if options.per_unit:
        answers["value.times"] = "size" if options.per_unit == "yes" else ""
    if options.max_agents:
        gap = next(f"more.{number}" for number in count(1) if f"more.{number}" not in answers)
        answers |= {gap: "agents", f"{gap}.number": options.max_agents}
    if options.needs and "needs" not in answers:
        least, _, most = options.needs.partition("-")
        answers |= _count("needs", least.strip()) | (_count("needs.most", most.strip()) if most else {})
    _capacities(answers, AgentAmounts.parse(options.capacity))
    _worth(answers, named_entries(options.worth))

    minimum = AgentAmounts.parse(options.minimum)
    if minimum.usual and "minimum" not in answers:
        answers |= {"minimum": "number", "minimum.number": minimum.usual}
    has_other_marker = bool(options.forbidden) and spelling.number(options.forbidden) is None
    return Proposed(answers, proposed.is_complete and not minimum.named and not has_other_marker)


def _count(gap: str, number: str) -> dict[str, str]:
    return {gap: number} if gap == "needs" and number in ("1", "2", "3") else {gap: "number", f"{gap}.number": number}


def _capacities(answers: dict[str, str], capacity: AgentAmounts) -> None:
    if not capacity.usual and not capacity.named:
        return
    if "capacity" in answers:
        answers["capacity.otherwise"] = capacity.usual
        return
    if is_unlimited(capacity.usual) and not capacity.named:
        answers["room"] = "unlimited"
        return
    answers |= {"capacity": "number", "capacity.number": capacity.usual}
    answers |= {f"capacity.of.{name}": amount for name, amount in capacity.named.items()}
    if answers.get("agents.table") == TYPED.value:
        answers["agents.names"] = "\n".join(capacity.named)


def _worth(answers: dict[str, str], worth: dict[str, str]) -> None:
    for word, figure in worth.items():
        gap = "value.blank" if word.casefold() == "blank" else f"worth.{match_key(word)}"
        if figure.casefold() in ("none", "forbidden"):
            answers[gap] = "out"
        else:
            answers |= {gap: "worth", f"{gap}.number": figure}
