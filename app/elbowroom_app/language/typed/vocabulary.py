"""The problem's own words for its jobs, agents, units and measures, as categories of the grammar."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS as JOB_COUNT
from elbowroom_app.language.figures import plural
from elbowroom_app.language.places import takes_one_place_each
from elbowroom_app.language.typed.grammar.lexicon import LEXICON
from elbowroom_app.language.typed.grammar.notation import sections
from elbowroom_app.language.typed.grammar.phrase import GUESS, NOTS, Features
from elbowroom_app.language.typed.names import index_of, is_distinctive
from elbowroom_app.language.typed.pieces import AGENTS, JOBS, MEASURE, SIZE_UNIT, VALUE_UNIT
from elbowroom_app.language.typed.tokens import stem, words_of

Meaning = tuple[str, Features]

_LISTS = {name: " ".join(lines).split(",") for name, _, lines in sections("nouns.txt")}
_WORDS = {name: " ".join(groups).split() for name, groups in _LISTS.items()}
_DIMENSIONS = ("time", "weight", "storage")  # The lexicon's units that convert
_SMALL_WORDS = {"of", "and", "the", "in", "per"}
_IRREGULAR_PLURALS = ("people", "children", "staff")
_ROUGH = Decimal("0.3")  # The guess in a conversion such as that of a working day
_OF_A_SIZE = frozenset(["capacity", "size"])


class Vocabulary:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        in_names = [index_of(names).nouns - _SMALL_WORDS for names in (instance.jobs, instance.agents)]
        self._for_jobs = {instance.nouns.job, *in_names[0]}
        self._for_agents = {instance.nouns.agent, *in_names[1]}
        self.jobs_are_people = not self._for_jobs.isdisjoint(_WORDS["people"])
        self.jobs_are_places = takes_one_place_each(instance)
        self._measures: dict[str, set[str]] = defaultdict(set)
        for measure in instance.measures:
            for word in words_of(f"{measure.name} {measure.unit}"):
                if word.isalpha() and word not in _SMALL_WORDS and measure.name != JOB_COUNT:
                    self._measures[stem(word)].add(measure.name)
        self.tags = self._tags(in_names)

    def tag_of(self, form: str) -> str:
        """What kind of noun it is, if any."""
        return self.tags.get(stem(form), "")

    def meanings(self, form: str) -> list[Meaning]:
        tag = self.tag_of(form)
        found = [*self._of_a_pronoun(form), *self._of_a_unit(form, tag), *self._of_a_noun(form, tag)]
        if not form.endswith("s"):
            found += [("ONE_UNIT", features) for category, features in found if category == "UNIT"]
        if stem(form) in map(stem, words_of(self._instance.nouns.value)) and is_distinctive(form):
            found.append(("value_word", {"of": frozenset(["value"])}))
        return found

    def of_a_measure(self, number: int) -> Meaning:
        return "UNIT", _counting({"measure"}, {self._instance.measures[number - 1].name})

    def _tags(self, in_names: list[set[str]]) -> dict[str, str]:
        """By stem. Later entries win, so the problem's own words come last."""
        tags: dict[str, str] = {}
        for words, tag in self._general_nouns(in_names):
            # Where only some trucks are called Van, "the vans" are those.
            tags |= {stem(word): tag for word in words if not self._names_only_some(word)}
        tags |= dict.fromkeys(self._measures, MEASURE)
        nouns = self._instance.nouns
        own_words = [
            (self._instance.value_unit, VALUE_UNIT),
            (self._instance.size_unit, SIZE_UNIT),
            (f"{nouns.job} {plural(nouns.job)}", JOBS),
            (f"{nouns.agent} {plural(nouns.agent)}", AGENTS),
        ]
        for text, tag in own_words:
            tags |= {stem(word): tag for word in words_of(text) if word.isalpha()}
        return tags

    def _general_nouns(self, in_names: list[set[str]]) -> Iterator[tuple[list[str], str]]:
        """Lists of words that people may use for this problem's things, each with its tag."""
        yield ["unit"], SIZE_UNIT
        if self._size_unit in ("hours", *_WORDS["hours"]):
            yield _WORDS["hours"], SIZE_UNIT
        counts_places = stem(self._instance.size_unit) in (stem("place"), "seat")
        if self.jobs_are_people or self.jobs_are_places or counts_places:
            yield _WORDS["places"], SIZE_UNIT
        yield _WORDS["money"], VALUE_UNIT
        yield _WORDS["jobs"], JOBS
        yield _WORDS["agents"], AGENTS
        if self.jobs_are_people:
            yield _WORDS["groups"], AGENTS
        for own, tag in ((self._for_agents, AGENTS), (self._for_jobs, JOBS)):
            for synonyms in map(str.split, _LISTS["synonyms"]):
                if not own.isdisjoint(synonyms):
                    yield synonyms, tag
        if self.jobs_are_people:
            yield _WORDS["people"], JOBS
        yield sorted(in_names[0]), JOBS
        yield sorted(in_names[1]), AGENTS

    def _hours_in_a_day(self) -> Decimal | None:
        """A fifth of a full week, where the periods look like weeks."""
        if self._instance.periods is None or stem(self._size_unit) != "hour":
            return None
        hours = self._instance.exact_amount(self._instance.capacities_by_period.max()) / 5
        return hours if 6 <= hours <= 9 else None

    def _names_only_some(self, word: str) -> bool:
        sides = (self._instance.jobs, self._instance.agents)
        return any(1 < len(index_of(names).has_word(word)) < len(names) for names in sides)

    @property
    def _size_unit(self) -> str:
        """People call a nameless unit hours, unless each job takes one."""
        return self._instance.size_unit.casefold() or ("" if self.jobs_are_places else "hour")

    def _of_a_noun(self, form: str, tag: str) -> list[Meaning]:
        is_a_verb = form.endswith(("ed", "ing")) and form not in (*self._for_jobs, *self._for_agents)
        if tag not in (JOBS, AGENTS) or is_a_verb:
            return []
        has_a_plural_ending = form.endswith("s") and not form.endswith(("ss", "us"))
        is_plural = has_a_plural_ending or form in _IRREGULAR_PLURALS
        noun = "JOB" if tag == JOBS else "AGENT"
        return [(f"{noun}S_NOUN" if is_plural else f"{noun}_NOUN", {})]

    def _of_a_pronoun(self, form: str) -> list[Meaning]:
        negation = {NOTS: 1} if form in _WORDS["negative"] else {}
        if form in _WORDS["anywhere"]:
            return [("ANYWHERE", negation)]
        if form in _WORDS["things"]:
            return [("ALL_AGENTS" if self.jobs_are_people else "ALL_JOBS", negation)]
        if form not in _WORDS["persons"]:
            return []
        if self.jobs_are_people:
            return [("ALL_JOBS", negation)]
        if self._for_jobs.isdisjoint(_WORDS["customers"]):
            return [("ALL_AGENTS", negation)]
        return [("ALL_AGENTS", negation), ("ALL_JOBS", negation)]

    def _of_a_unit(self, form: str, tag: str) -> list[Meaning]:
        measures = set(self._measures.get(stem(form), ()))
        of = {"measure"} if measures else set()
        if tag == VALUE_UNIT:
            measures |= {each.name for each in self._instance.measures if self.tag_of(each.unit.lower()) == VALUE_UNIT}
            money = _counting({"value", "measure"} if measures else {"value"}, measures)
            return [("UNIT", money), ("MONEY", money)]
        if tag == SIZE_UNIT and not form.endswith(("ed", "ing")):
            of |= _OF_A_SIZE
        if of:
            return [("UNIT", _counting(of, measures))]
        if "day" in LEXICON.lemmas(form) and (hours := self._hours_in_a_day()):
            return [("UNIT", {**_counting(set(_OF_A_SIZE), set()), "factor": hours, GUESS: _ROUGH})]
        is_unit_assumed = not self._instance.size_unit
        found = [_converted(form, self._size_unit, _counting(set(_OF_A_SIZE), set()), is_unit_assumed)]
        for measure in self._instance.measures:
            counting = _counting({"measure"}, {measure.name})
            found.append(_converted(form, measure.unit.casefold(), counting, is_unit_assumed=False))
        return [("UNIT", features) for features in found if features]


def _counting(of: set[str], measures: set[str]) -> Features:
    features = {"of": frozenset(of), "factor": Decimal(1)}
    return {**features, "measures": frozenset(measures)} if measures else features


def _converted(form: str, own_unit: str, counting: Features, is_unit_assumed: bool) -> Features | None:
    """Minutes where the problem has hours, say."""
    own = dict(LEXICON.meanings(own_unit))
    for dimension, typed in LEXICON.meanings(form):
        if dimension in _DIMENSIONS and dimension in own:
            factor = typed["factor"] / own[dimension]["factor"]
            is_rough = factor != 1 and (GUESS in typed or GUESS in own[dimension] or is_unit_assumed)
            converting = {**counting, "factor": factor}
            return {**converting, GUESS: _ROUGH} if is_rough else converting
    return None
