"""Short spellings, and the words for a sheet's jobs, agents and units."""

from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import plural
from elbowroom_app.language.places import is_told_in_places
from elbowroom_app.language.typed.names import index_of, is_distinctive
from elbowroom_app.language.typed.pieces import AGENTS, JOBS, MEASURE, OTHER_UNIT, SIZE_UNIT, VALUE_UNIT, Piece
from elbowroom_app.language.typed.tokens import stem, words_of

_NEGATED = "can could would should must do does did is are was were has have had need"
SPELLED_OUT = {f"{word}nt": f"{word} not" for word in _NEGATED.split()} | {
    "cant": "can not", "cannot": "can not", "wont": "would not", "whats": "what is", "whos": "who is",
    "wheres": "where is", "hows": "how is", "whys": "why is", "lets": "let", "thats": "that is", "'d": "would",
    "'ll": "would", "'re": "are", "'m": "am", "'ve": "have", "&": "and", "w": "with", "wo": "without",
    "neither": "not", "nor": "or", "noone": "nobody", "ot": "overtime", "y": "why", "u": "you", "whatif": "what if",
    "gonna": "would", "wanna": "want", "gotta": "must", "n": "and", "ppl": "people", "teh": "the", "frm": "from",
    "wich": "which", "dose": "does", "wat": "what", "wht": "what", "+": "plus", "@": "at",
}  # fmt: skip
_PHRASES = "at least,at most,out of,instead of,how many,how much,why not,up to,no more,more than"
RUN_TOGETHER = {phrase.replace(" ", ""): phrase for phrase in _PHRASES.split(",")}

_TIMES = {"hour": "hour hr hrs h", "day": "day d", "week": "week wk wks", "minute": "minute mins", "month": "month"}
_PEOPLE = "student pupil person people kid child children participant"
# A sheet that uses one of these nouns is asked about in the others too.
_SYNONYMS = (
    _PEOPLE,
    "course class group workshop module seminar",
    "customer client account shop store cust",
    "depot warehouse site hub facility location dc",
    "crew team gang squad",
    "truck lorry van vehicle",
    "host server",
    "reviewer referee",
    "paper submission",
)


def sheets_words(instance: Instance) -> dict[str, Piece]:
    """By stem. Later entries win, so the sheet's own words come last."""
    nouns = instance.nouns
    in_names = [index_of(names).nouns - {"of", "and", "the", "in"} for names in (instance.jobs, instance.agents)]
    for_jobs, for_agents = sorted({nouns.job, *in_names[0]}), sorted({nouns.agent, *in_names[1]})
    unit = {stem(word) for word in words_of(instance.size_unit)}
    times = {
        name: SIZE_UNIT if not unit or unit & {*map(stem, forms.split())} else OTHER_UNIT
        for name, forms in _TIMES.items()
    }
    are_people = any(noun in _PEOPLE.split() for noun in for_jobs)
    has_places = are_people or bool(unit & {"plac", "seat"}) or is_told_in_places(instance)
    listed = [
        *((forms, times[name] if unit or name == "hour" else OTHER_UNIT) for name, forms in _TIMES.items()),
        ("guy man men worker people person fitter lad van truck", OTHER_UNIT),
        ("unit" + " seat chair desk spot slot place" * has_places, SIZE_UNIT),
        ("euro eur dollar usd gbp pound quid buck point $ € £", VALUE_UNIT),
        ("job task order project item install installation delivery", JOBS),
        ("agent machine resource team plant crew" + " group class course" * are_people, AGENTS),
        *(
            (words, tag)
            for own, tag in ((for_jobs, JOBS), (for_agents, AGENTS))
            for words in _SYNONYMS
            if set(own) & set(words.split())
        ),
        (" ".join(in_names[0]), JOBS),
        (" ".join(in_names[1]), AGENTS),
    ]
    found = {stem(word): Piece(tag) for words, tag in listed for word in words.split()}
    for number, measure in enumerate(instance.measures, 1):
        words = filter(str.isalpha, words_of(f"{measure.name} {measure.unit}"))
        found |= {stem(word): Piece(MEASURE, (number,)) for word in words if word not in ("of", "per", "in")}
    own = [
        (nouns.value * is_distinctive(nouns.value), stem("value")),
        (instance.value_unit, VALUE_UNIT),
        (instance.size_unit, SIZE_UNIT),
        (f"{nouns.job} {plural(nouns.job)}", JOBS),
        (f"{nouns.agent} {plural(nouns.agent)}", AGENTS),
    ]
    return found | {stem(word): Piece(tag) for words, tag in own for word in words_of(words) if word.isalpha()}
