"""A question as it was understood, for the heading of its answer."""

from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.lifts import LIFTS
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Net
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.scenario import asked_on_top
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.controls import Offset, OrderBy, PageSize, TimeLimit
from elbowroom.query.terms.limits import FITS, Budget, Price, Slack, only_capacities_give
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.moves import MaxChanges
from elbowroom.query.terms.pairs import NO_AGENT, Forbid, PairChoice
from elbowroom.query.terms.targets import Target, Unplaced
from elbowroom.query.terms.term import Assumption, Choice, Condition
from elbowroom.query.terms.what_ifs import FigureChange
from elbowroom_app.language.figures import figure, listed
from elbowroom_app.language.words import Words

# The kinds of question that ask what something costs.
_COSTS = (Kind.WHY_NOT, Kind.WHY, Kind.NEW_RULE, Kind.ROOM, Kind.RULE)
# The terms whose phrases can follow "with".
_AMOUNTS_WANTED = (MaxChanges, Slack, Target, Unplaced)
_MAX_DEMANDS_IN_A_HEADING = 2
_MAX_CHANGES_IN_A_HEADING = 4


def restated(kind: Kind, query: Query, instance: Instance) -> str:
    """The question as it was understood."""
    words = Words.under(instance, query)
    query = _question_itself(kind, query)
    if kind == Kind.REACH:
        wanted = terms_in_words(words, query.only(Condition).without(Budget, Close, MaxChanges)) or "a plan"
        article = "a " if wanted.startswith(f"{words.noun.lower()} ") else ""
        return f"What does it take to get {article}{wanted}?"
    if kind == Kind.WHY_NOT:
        # The same terms ask why a job is not there, and demand that it goes there. So this has to suit both.
        return f"What would it cost to have {choices_in_words(words, query)}?"
    if kind == Kind.WHY:
        return f"What would it cost to {_kept_off(words, query)}?"
    if kind == Kind.RULE:
        rules = [f"“{words.lifted(term)}”" for term in query.only(*LIFTS).terms]
        return f"What {'does the rule' if len(rules) == 1 else 'do the rules'} {listed(rules)} cost?"
    if kind == Kind.NEW_RULE:
        return f"What would {choices_in_words(words, query)} cost?"
    if kind == Kind.WHAT_IF:
        changes = listed(_changes(words, query, instance), _MAX_CHANGES_IN_A_HEADING)
        return f"What if {changes}{_with_demands(words, query)}?"
    if kind == Kind.SPEND and assumes_something(query):
        paid = ", after paying for extra capacity" if isinstance(query.order_key, Net) else ""
        return f"What is the best plan with these assumptions{paid}?"
    if kind == Kind.SPEND:
        budget = query.get("budget")
        is_an_amount = budget and only_capacities_give(words.instance, query.terms)
        extra = words.amount(budget, "extra") if budget and is_an_amount else "extra capacity"
        return f"Where should {extra} go?"
    if kind == Kind.ROOM:
        return f"Which plan leaves {terms_in_words(words, query.only(Slack))}?"
    if kind == Kind.DIFFERENT:
        return "Which good plans are really different?"
    return f"Which plan {_comes_first(words, query)}{_among(words, query)}?"


def _with_demands(words: Words, query: Query) -> str:
    """What a what-if asks for beside its changes, as a combination of options may."""
    choices = query.only(Choice)
    if not choices.terms:
        return ""
    if len(words.phrases(choices.terms)) > _MAX_DEMANDS_IN_A_HEADING:
        return ", under these conditions"
    return f", with {choices_in_words(words, choices)}"


def _comes_first(words: Words, query: Query) -> str:
    """The problem's own goals, which settle the ties of any question, go without saying."""
    first, *later = query.order_keys
    goals = goal_keys(words.instance)
    if query.order_keys == goals:
        return "is the best"
    if later == [goal for goal in goals if goal != first]:
        return f"has the {words.order(first)}"
    return f"has {_ranked_by(words, query)}"


def _among(words: Words, query: Query) -> str:
    """The plans that a question ranks, where those are not simply the ones that fit."""
    demands = query.only(Condition, Assumption).without(FITS)
    if not demands.terms:
        return "" if query.must_fit else ", whether or not it fits"
    if demands == demands.only(*_AMOUNTS_WANTED) and len(demands.terms) <= _MAX_DEMANDS_IN_A_HEADING:
        return f", with {terms_in_words(words, demands)}"
    return " under these conditions"


def _kept_off(words: Words, query: Query) -> str:
    """The same terms ask why a job is where it is, and what if it may not go there. So this has to suit both."""
    agents_by_job: dict[int, list[str]] = {}
    for term in query.all(Forbid):
        agents_by_job.setdefault(term.numbers[0], []).append(term.text)
    demands = []
    for job, agents in agents_by_job.items():
        if NO_AGENT in agents:
            demands.append(f"place {words.job(job)}")
        if names := [words.agent(agent) for agent in agents if agent != NO_AGENT]:
            demands.append(f"keep {words.job(job)} off {listed(names)}")
    return listed(demands)


def _ranked_by(words: Words, query: Query) -> str:
    return ", then ".join(f"the {words.order(key)}" for key in query.order_keys)


def order_in_words(words: Words, query: Query) -> str:
    """Such as "highest margin first, then least Travel"."""
    first, *later = map(words.order, query.order_keys)
    if query.draws:
        later.append("a draw")
    is_about_choices = isinstance(query.order_key, Profile)  # "Most first choices first" would not read.
    opening = f"for the {first}" if is_about_choices else f"{first} first"
    return ", then ".join([opening, *later])


def _question_itself(kind: Kind, query: Query) -> Query:
    """Without the assumptions that it was asked under, where the query tells the two apart."""
    return asked_on_top(query) if is_on_top(kind, query) else query


def is_on_top(kind: Kind, query: Query) -> bool:
    return kind in _COSTS and bool(asked_on_top(query).terms)


def assumes_something(query: Query) -> bool:
    """Whether it is about more than the limits and their prices."""
    return query.without(Price).has(Choice, Assumption)


def restated_in_full(kind: Kind, query: Query, instance: Instance) -> str:
    """With every condition, for where no list of them stands beside it."""
    words = Words.under(instance, query)
    text = restated(kind, query, instance).removesuffix("?")
    if kind in (Kind.GENERAL, Kind.PLAIN):
        first = query.get("limit")
        subject = f"{first} plans have" if first and first != "1" else "plan has"
        text = f"Which {subject} {_ranked_by(words, query)}"
    unsaid = query.without(OrderBy, PageSize, Offset, TimeLimit, Asked)
    if kind != Kind.REACH:
        unsaid = unsaid.without(FITS)
    if kind == Kind.WHY:
        unsaid = unsaid.without(*_question_itself(kind, query).all(Forbid))
    if kind == Kind.SPEND and not assumes_something(query):
        unsaid = unsaid.without(Budget)
    if any(clause in text for clause in _drops(words, query)):
        unsaid = unsaid.without(Drop)
    # A question says "closes" where the term's own phrase says "is closed".
    unsaid = unsaid.without(*(term for term in query.all(Close) if f"{words.agent(term.text)} closes" in text))
    rest = [phrase.text for phrase in words.phrases(unsaid.terms) if phrase.text not in text]
    return f"{text} ({listed(rest, 5)})?" if rest else f"{text}?"


def terms_in_words(words: Words, query: Query) -> str:
    return listed(phrase.text for phrase in words.phrases(query.terms))


def _changes(words: Words, query: Query, original: Instance) -> list[str]:
    changes = []
    for phrase in words.phrases(query.all(Close)):
        closes = len(phrase.terms) == 1 and words.out_of_use == "closed"
        changes.append(f"{words.agent(phrase.terms[0].text)} closes" if closes else phrase.text)
    changes += _drops(words, query)
    others = query.only(Assumption).without(Close, Drop, FigureChange, Price)
    changes += [phrase.text for phrase in words.phrases(others.terms)]
    for phrase in words.phrases(query.all(FigureChange)):
        term, *more = phrase.terms
        assert isinstance(term, FigureChange)
        # The phrase of a relative change has both figures already.
        replaces_one_figure = not (more or term.change.is_relative or term.is_for_every_period(original))
        instead = f" instead of {figure(term.before(original))}" if replaces_one_figure else ""
        changes.append(phrase.text + instead)
    return changes


def _drops(words: Words, query: Query) -> list[str]:
    """One clause for them all, or none."""
    texts = [phrase.text for phrase in words.phrases(query.all(Drop))]
    if len(texts) < 2:
        return texts
    subjects = [text.removesuffix(" is dropped").removesuffix(" are dropped") for text in texts]
    return [f"{listed(subjects, len(subjects))} are dropped"]


def choices_in_words(words: Words, query: Query) -> str:
    pairs = map(words.either, query.only(PairChoice).conditions)
    rules = [f"“{phrase.text}”" for phrase in words.phrases(query.only(Choice).without(PairChoice).terms)]
    return listed([*pairs, *rules])
