"""The problem's own words for its jobs, agents, units and measures, as categories of the grammar."""

from collections import defaultdict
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
        found = [*self._of_a_pronoun(form), *self._of_a_unit(form, tag)]
        if not form.endswith("s"):
            found += [("ONE_UNIT", features) for category, features in found if category == "UNIT"]
        is_a_verb = form.endswith(("ed", "ing")) and form not in (*self._for_jobs, *self._for_agents)
        if tag in (JOBS, AGENTS) and not is_a_verb:
            is_plural = form in _IRREGULAR_PLURALS or (form.endswith("s") and not form.endswith(("ss", "us")))
            noun = "JOB" if tag == JOBS else "AGENT"
            found.append((f"{noun}S_NOUN" if is_plural else f"{noun}_NOUN", {}))
        if stem(form) in map(stem, words_of(self._instance.nouns.value)) and is_distinctive(form):
            found.append(("value_word", {"of": frozenset(["value"])}))
        return found

    def of_a_measure(self, number: int) -> Meaning:
        return "UNIT", _counting({"measure"}, {self._instance.measures[number - 1].name})

    def _tags(self, in_names: list[set[str]]) -> dict[str, str]:
        """By stem. Later entries win, so the problem's own words come last."""
        instance = self._instance
        has_places = self.jobs_are_people or self.jobs_are_places or stem(instance.size_unit) in ("plac", "seat")
        listed = [
            (["unit"], SIZE_UNIT),
            (_WORDS["hours"] if self._size_unit in ("hour", *_WORDS["hours"], "hours") else [], SIZE_UNIT),
            (_WORDS["places"] if has_places else [], SIZE_UNIT),
            (_WORDS["money"], VALUE_UNIT),
            (_WORDS["jobs"], JOBS),
            (_WORDS["agents"], AGENTS),
            (_WORDS["groups"] if self.jobs_are_people else [], AGENTS),
        ]
        for own, tag in ((self._for_agents, AGENTS), (self._for_jobs, JOBS)):
            listed += [(group.split(), tag) for group in _LISTS["synonyms"] if not own.isdisjoint(group.split())]
        listed += [(_WORDS["people"] if self.jobs_are_people else [], JOBS)]
        listed += [(sorted(in_names[0]), JOBS), (sorted(in_names[1]), AGENTS), (list(self._measures), MEASURE)]
        # Where only some trucks are called Van, "the vans" are those.
        listed = [([word for word in words if not self._names_only_some(word)], tag) for words, tag in listed]
        own_words = [
            (instance.value_unit, VALUE_UNIT),
            (instance.size_unit, SIZE_UNIT),
            (f"{instance.nouns.job} {plural(instance.nouns.job)}", JOBS),
            (f"{instance.nouns.agent} {plural(instance.nouns.agent)}", AGENTS),
        ]
        listed += [([word for word in words_of(text) if word.isalpha()], tag) for text, tag in own_words]
        return {stem(word): tag for words, tag in listed for word in words} | dict.fromkeys(
            set(self._measures) - {stem(word) for text, _ in own_words for word in words_of(text)}, MEASURE
        )

    def _hours_in_a_day(self) -> Decimal | None:
        """A fifth of a full week, where the periods look like weeks."""
        if self._instance.periods is None or stem(self._size_unit) != "hour":
            return None
        hours = self._instance.exact_amount(self._instance.capacities_by_period.max()) / 5
        return hours if 6 <= hours <= 9 else None

    def _names_only_some(self, word: str) -> bool:
        return any(
            1 < len(index_of(names).has_word(word)) < len(names)
            for names in (self._instance.jobs, self._instance.agents)
        )

    @property
    def _size_unit(self) -> str:
        """People call a nameless unit hours, unless each job takes one."""
        return self._instance.size_unit.casefold() or ("" if self.jobs_are_places else "hour")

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
        may_be_jobs = not self._for_jobs.isdisjoint(_WORDS["customers"])
        return [("ALL_AGENTS", negation), *([("ALL_JOBS", negation)] if may_be_jobs else [])]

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
        found = [_converted(form, self._size_unit, _counting(set(_OF_A_SIZE), set()), not self._instance.size_unit)]
        for measure in self._instance.measures:
            found.append(_converted(form, measure.unit.casefold(), _counting({"measure"}, {measure.name}), False))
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
            return {**counting, "factor": factor, **({GUESS: _ROUGH} if is_rough else {})}
    return None
