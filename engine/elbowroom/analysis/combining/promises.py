"""Several options' promises as one set of terms, which a plan meets exactly if it keeps the promises of each."""

from collections.abc import Sequence

from elbowroom.analysis.combining.contributions import Contributions
from elbowroom.analysis.combining.obstacles import CannotMerge, Cause, Stand
from elbowroom.model.instance import Instance
from elbowroom.query.terms.agents import MaxJobs, MinJobs, MinLoad
from elbowroom.query.terms.limits import Budget, Slack
from elbowroom.query.terms.moves import MaxChanges, Near
from elbowroom.query.terms.pairs import NO_AGENT, EachNoWorseThan, Forbid, Force
from elbowroom.query.terms.rules import MaxAgents
from elbowroom.query.terms.targets import Target, Unplaced
from elbowroom.query.terms.term import Term
from elbowroom.query.terms.totals import AtLeast, AtMost
from elbowroom.query.terms.worse_off import WorseOff

# Terms that stand in a merged query, each with the promises that imply it.
Grounds = dict[Term, list[Stand]]


def merged_promises(options: Contributions, changed: Instance) -> Grounds:
    """`changed` is the problem under all their assumptions. Raises `CannotMerge` for what no query can say."""
    by_subject: dict[str | Term, list[Stand]] = {}
    for position, option in options.items():
        for promise in option.promises:
            first = promise[0]
            stands_beside_others = first.repeats and not isinstance(first, Force)
            by_subject.setdefault(first if stands_beside_others else first.key, []).append(Stand(position, promise))

    grounds: Grounds = {}
    for stands in by_subject.values():
        if isinstance(stands[0].terms[0], Force):
            for term in _all_forced(stands, changed):
                grounds.setdefault(term, stands)
        else:
            strictest = _strictest([stand.terms[0] for stand in stands], changed)
            grounds[strictest] = [stand for stand in stands if strictest in stand.terms]
    return grounds | _reference_of_moves(options)


def _strictest(terms: Sequence[Term], instance: Instance) -> Term:
    """Of bounds on the same thing."""
    first = terms[0]
    if len(set(terms)) == 1:
        return first
    if isinstance(first, Slack | MinJobs | MinLoad | AtLeast):
        return max(terms, key=lambda term: term.decimal)
    if isinstance(first, Budget | MaxJobs | MaxAgents | MaxChanges | Unplaced | AtMost):
        return min(terms, key=lambda term: term.decimal)
    if isinstance(first, Target | EachNoWorseThan):
        return max(terms, key=lambda term: instance.sign * term.decimal)
    raise NotImplementedError(f"{__name__} does not know which of two {first.name} terms is the stricter.")


def _all_forced(stands: Sequence[Stand], instance: Instance) -> list[Term]:
    """Each option wants the job on one of some agents. In one query that means either, but here all must hold."""
    key = stands[0].terms[0].numbers
    job = key[0] - 1
    wishes = {frozenset(term.text for term in stand.terms) for stand in stands}
    most = int(instance.places.most[job])
    if most <= 1:
        wishes = {frozenset.intersection(*wishes)}
    narrowest = [wish for wish in wishes if not any(other < wish for other in wishes)]
    wanted = sorted(frozenset.union(*narrowest))
    if len(narrowest) == 1 and wanted:
        return [Force(key, agent) for agent in wanted]

    each_names_one = all(len(wish) == 1 for wish in narrowest)
    one_leaves_it_out = {NO_AGENT} in narrowest
    is_too_many = each_names_one and len(wanted) > most
    if not wanted or one_leaves_it_out or is_too_many:
        # No plan keeps them all, so they amount to any terms that no plan meets.
        agent = stands[0].terms[0].text
        return [Force(key, agent), Forbid(key, agent)]

    they_fill_the_team = each_names_one and len(wanted) == instance.places.least[job]
    if they_fill_the_team and len(wanted) == most:
        allowed = [str(agent + 1) for agent in range(len(instance.agents)) if instance.allowed[agent, job]]
        others = [Forbid(key, agent) for agent in allowed if agent not in wanted]
        return [Force(key, wanted[0]), *others]
    raise CannotMerge(Cause.TEAM, *stands)


def _reference_of_moves(options: Contributions) -> Grounds:
    """A query counts moves from one plan only. Two options may name the same plan in different ways."""
    counting = [position for position, option in options.items() if option.premises.has(MaxChanges, WorseOff)]
    if not counting:
        return {}
    stands = [Stand(position, options[position].premises.only(MaxChanges, WorseOff).terms) for position in counting]
    first = options[counting[0]]
    for stand in stands:
        if options[stand.option].reference_id != first.reference_id:
            raise CannotMerge(Cause.MOVES, stands[0], stand)
    return {near: [] for near in first.premises.all(Near)}
