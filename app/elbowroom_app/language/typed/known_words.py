"""The English words that the reader knows, whatever the sheet."""

from elbowroom_app.language.typed.cues import words_in_cues
from elbowroom_app.language.typed.tokens import forms_of, stem

# These say nothing about the question, and are dropped.
_FILLERS = (
    "the a an our my their its his her your please pls plz just really actually very quite genuinely truly some "
    "maybe perhaps hi hey hello thanks thx ok okay hmm um well also exactly roughly approx approximately simply "
    "quick question bit possibly ever already definitely absolutely completely entirely totally suddenly "
    "basically honestly sadly unfortunately apparently "
)
FILLERS = frozenset(_FILLERS.split())
# These ask for nothing in themselves. Any other word in a look-up may be what it is really about.
_PLAIN = (
    "and or but so then that this these those there here it they them he she him we you who what which how where "
    "should be do have get would can of on in at to for by with from about still now right much many each every all "
    "any both like want need know see look find give tell show remind list plan best current currently moment end up "
    "out go put take per total number one today week month down , "
)
PLAIN = frozenset(map(stem, _PLAIN.split()))
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTHS = "january february march april may june july august september october november december"
SHORT_DAYS = [day[:3] for day in _DAYS.split()]
SHORT_MONTHS = [month[:3] for month in _MONTHS.split()]
_SHORT_FORMS = {word: word[:3] for word in f"{_DAYS} {_MONTHS} sept tues thurs".split()}
_CALENDAR = f"{_DAYS} {_MONTHS} tomorrow today weekend week month year summer winter christmas"
CALENDAR = frozenset(_CALENDAR.split())
_COMMON = (
    "and or but if when while so then because since as than that this these those there here it they them he she "
    "him we you who what which how should must might shall be do have would can of on in at to for by with from "
    "about around after before again still yet now too much many few lot such own other each both either enough "
    "anyway anymore instead right good bad like want need know see look find give tell show think mean help work "
    "try let thing something anything anybody someone somebody way plan people guy man staff boss manager "
    "customer client says got last next first day time able case point kindly provide confirm report present "
    "model expect follow require responsible surely hardly stuff branch pretend recalculate replan rerun effect "
    "impact outcome consequence current request select choose decide advise state indicate booked receive arrive "
    "good news story reckon agree hear feel seem idea picture sort kind else whoever wherever probably mind okay "
    "yes moment number amount list per percent total up out call turn end set name fill tall wall ball bill main "
    "late part start ship"
)
# A word that is none of these may be a name, or a slip of typing.
_WORDS = {*words_in_cues(), *_COMMON.split(), *FILLERS, *CALENDAR}
KNOWN = frozenset(map(stem, _WORDS))
# Stems alone would take Sam for "same" and Tim for "time".
KNOWN_FORMS = frozenset(form for word in _WORDS for form in forms_of(word))


def short_form(word: str) -> str:
    """Of a day or a month: "sat" for "saturday". Any other word stays as it is."""
    return _SHORT_FORMS.get(word, word)
