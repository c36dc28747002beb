"""What the words of a heading say about its column, row or sheet."""

import re
import unicodedata
from functools import lru_cache

from elbowroom.model.instance import Sense


def _words(text: str) -> frozenset[str]:
    """With their plurals."""
    return frozenset(word + ending for word in text.split() for ending in ("", "s"))


_MORE_IS_BETTER = _words(
    """profit revenue margin score rating benefit gain utility payoff reward income earning contribution saving point
    affinity suitability satisfaction happiness gewinn ertrag erlos nutzen umsatz deckungsbeitrag bewertung marge
    benefice beneficio ganancia lucro profitto winst"""
)
_LESS_IS_BETTER = _words(
    """cost expense penalty penalties distance loss rank ranking spend travel commute mileage freight kosten cout coste
    costo costi custo koszt kostnad entfernung rang"""
)
_VALUE = _MORE_IS_BETTER | _LESS_IS_BETTER | _words("value price preference objective wert preis valeur valor prix")
_MOST = _words(
    """capacity capacities cap capa limit available availability avail budget max maximum most upper supply seat place
    slot quota spot vacancy vacancies payload spaces chairs desks beds berths benches kapazitat kapazitaet kapazitaten
    verfugbar platze plaetze maximal hochstens capacite capacidad capacidade capacita capaciteit kapacitet kapacita
    plaza cupo maximo massimo plaatsen plekken platser pladser plasser posti vagas miejsca"""
)
_LEAST = _words("min minimum minimal least lower fewest quorum mindestens mindestzahl minimo minimale minst")
_SIZE = _words(
    """size length hour hr weight load demand effort duration time volume unit quantity quantities qty usage use credit
    ects consumption requirement workload work day minute kg tonne pallet space need fte stunden grosse groesse aufwand
    gewicht menge bedarf dauer zeit taille heure poids duree charge tamano hora peso ore uren"""
)
PEOPLE = _words(
    """worker employee person people staff assignee reviewer technician engineer consultant driver tutor teacher nurse
    doctor volunteer judge referee examiner assistant ta operator mentor supervisor marker inspector"""
)
_AGENT = PEOPLE | _words(
    """agent team machine plant resource crew server host truck van vehicle site factory factories facility facilities
    warehouse supplier vendor carrier depot line topic room bin group school"""
)
_JOB = _words(
    """job task order project item student pupil product customer client shipment ticket case activity activities
    request delivery deliveries paper submission applicant participant child children guest patient parcel vm"""
)
_FOREIGN_AGENT = _words("maschine werk standort mitarbeiter ressource gruppe thema equipe usine equipo maquina planta")
_FOREIGN_JOB = _words(
    "auftrag auftrage aufgabe projekt schuler kunde tache commande projet eleve tarea pedido proyecto trabajo alumno"
)
FOREIGN_NOUNS = _FOREIGN_AGENT | _FOREIGN_JOB
_NEEDED = _words("needed required req reqd wanted benotigt")
_NOT = _words("not never no cannot cant non nicht pas")
_MONEY = _words("cost fee charge price expense kosten cout costo coste")
_CHOICE = _words("choice preference pref wish wishes option pick wahl wunsch choix voeu voeux opcion keuze scelta")
_SAME_TOPIC = {"vcpu": "cpu", "core": "cpu", "memory": "ram", "mem": "ram", "payload": "weight", "mass": "weight"}
_ORDINALS = {
    word: rank
    for rank, words in enumerate(
        (
            "first top erste erster premier primera eerste",
            "second zweite zweiter deuxieme segunda tweede",
            "third dritte dritter troisieme tercera derde",
            *("fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
        ),
        1,
    )
    for word in words.split()
}
IDENTIFIERS = _words("id no nr number code index ref reference key")
NAMES = _words("name title surname forename firstname lastname vorname nachname nom prenom nombre naam")

# A heading has the first role for which it holds a word of every set: "available hours" are a capacity.
_PHRASES: tuple[tuple[str, tuple[frozenset[str], ...]], ...] = (
    ("size", (_NEEDED | _words("used usage use consumption"), _words("capacity resource"))),
    ("opening_cost", (_words("fixed opening open setup set start startup activation standing base hire flat"), _MONEY)),
    ("opening_cost", (_words("fixkosten overhead rent"),)),
    ("size", (_words("story"), _words("point"))),
    ("booked", (_words("already booked committed"), _words("booked committed taken used assigned"))),
    ("total", (_words("left remaining spare unused slack utilisation utilization used"),)),
    ("minimum", (_LEAST,)),
    ("forbidden", (_NOT, _MOST | _words("allowed qualified eligible on to at do"))),
    ("capacity", (_MOST,)),
    ("rate", (_words("rate wage tariff stundensatz tarif"),)),
    ("needs", (_NEEDED | _words("need number how"), _AGENT | _words("review head copies"))),
    ("needs", (_words("headcount staffing"),)),
    ("apart", (_NOT, _words("with together mit avec same"))),
    ("apart", (_words("apart separate separated clash clashes incompatible getrennt"),)),
    ("together", (_words("together partner buddy friend zusammen"),)),
    ("together", (_words("same keep go goes pair paired must"), _words("with as"))),
    ("value", (_VALUE,)),
    ("fixed", (_words("fixed pinned pin locked lock preassigned forced promised fest"),)),
    ("fixed", (_words("must"), _AGENT | _words("go to on be"))),
    ("forbidden", (_words("forbidden excluded exclude exclusion banned veto conflict coi unavailable blocked avoid"),)),
    ("allowed", (_words("qualified eligible eligibility allowed permitted can able certified trained compatible"),)),
    ("skill", (_words("skill qualification certificate licence license trade language competence competency"),)),
    ("optional", (_words("optional"),)),
    ("required", (_words("mandatory compulsory must"),)),
    ("size", (_SIZE,)),
    ("current", (_words("current currently today existing assigned assignment allocation allocated now aktuell"),)),
    ("current", (_words("decision solution incumbent"),)),
    ("needs", (_NEEDED,)),
    (
        "total",
        (_words("total totale totaux totaal subtotal sum summe gesamt gesamtsumme suma somme average avg mean"),),
    ),
    ("note", (_words("note comment remark description text notiz bemerkung kommentar beschreibung timestamp date"),)),
    ("note", (_words("email mail phone tel mobile address zip postcode age grade gender latitude longitude lat lon"),)),
    ("agent", (_AGENT | _FOREIGN_AGENT,)),
    ("job", (_JOB | _FOREIGN_JOB,)),
)
_FILLERS = (
    IDENTIFIERS
    | NAMES
    | _words(
        """per in of the by for from to each grand all weekly monthly daily hourly week month year shift estimated est
        expected planned net eur usd gbp chf h pro par de processing table matrix if up many plan variable"""
    )
)
_KNOWN = _FILLERS.union(*(words for _, sets in _PHRASES for words in sets))
_TELLING = _KNOWN - _FILLERS
# Alone, these may well be somebody's or something's name.
_DOUBTFUL = _words(
    """max min cap budget supply time load day line point rank work space ore rent lock pin travel upper lower left
    spare credit trade partner buddy friend now today can able solution decision mail text spot mobile phone ranking
    licence license overhead veto payload conflict assignment allocation staffing certificate must clash"""
)
_ABOUT_AMOUNTS = _MOST | _LEAST | _NEEDED | _FILLERS | _words("at total demand need requirement usage use used")
_ABOUT_AMOUNTS -= {"payload"}
_ASKED_FOR = _words("request requested")  # "CPU request" is an amount of CPU, and "Max requests" counts jobs.
_MOMENTS = _words(
    """start starting begin beginning end ending finish from until till due deadline arrival departure beginn anfang
    ende von bis debut fin inicio"""
)
_BESIDE_A_MOMENT = (
    _MOMENTS | _JOB | _words("time hour at by day date shift available earliest latest zeit heure hora de")
)
_TALLIES = _words("count tally vote participant anzahl stimmen")
_HOW_MANY = _words("number no nr count quantity qty copies stock many anzahl nombre cantidad aantal")
_BESIDE_HOW_MANY = _HOW_MANY | _words("available avail max maximum how in of verfugbar disponible")
_QUANTITIES = {
    "time": _words("hour hr minute day duration time stunden dauer zeit heure duree hora uren"),
    "weight": _words("weight payload kg tonne gewicht poids peso"),
    "volume": _words("volume volumen litre liter"),
    "money": _words("budget"),
    "places": _words("seat place chair desk bed platze plaetze plaza"),
}
_RESOURCES = _words("cpu vcpu core ram memory mem gpu disk storage bandwidth")
_COMPANY = _words("with classmate teammate roommate colleague mit avec")


@lru_cache(4096)
def words_of(heading: str, brackets: bool = False) -> tuple[str, ...]:
    """In lower case and without accents. What stands in brackets counts only if asked for."""
    if heading.isascii() and heading.replace(" ", "").isalnum() and heading[1:] == heading[1:].lower():
        return tuple(heading[:200].lower().split())  # Most names, quickly
    text = heading[:200] if brackets else re.sub(r"[(\[][^)\]]*[)\]]", " ", heading[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold().replace("œ", "oe")
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return tuple(re.findall(r"[^\W_]+", re.sub("['’]", "", text)))


@lru_cache(4096)
def role_of(heading: object, strictly: bool = False) -> str | None:
    """`strictly` wants every word known, so that "Capacity study" and "Team A" stay names."""
    words = set(words_of(heading)) if isinstance(heading, str) else set()
    if words.isdisjoint(_TELLING) or (strictly and not words <= _KNOWN and "subtotal" not in words):
        return None
    if words_of(str(heading))[-1] in ("total", "totals", "subtotal") and words.isdisjoint(_MOST | _SIZE | _VALUE):
        return "total"
    role = _role_of_words(_KNOWN & words)
    if role in ("size", "capacity") and names_a_moment(str(heading)):
        return "note"
    # "Staff number" identifies a person, where "number of staff" counts them.
    return "agent" if role == "needs" and words_of(str(heading))[-1] == "number" else role


@lru_cache(4096)
def _role_of_words(words: frozenset[str]) -> str | None:
    return next((role for role, sets in _PHRASES if all(words & each for each in sets)), None)


def mentions(heading: object, role: str) -> bool:
    words = set(words_of(heading)) if isinstance(heading, str) else set()
    return any(all(words & each for each in sets) for name, sets in _PHRASES if name == role)


def is_doubtful(heading: object) -> bool:
    return isinstance(heading, str) and " ".join(words_of(heading)) in _DOUBTFUL and "(" not in heading


def is_identifier(heading: str) -> bool:
    """ "ID", "Staff no", "#"."""
    words = words_of(heading)
    return heading.casefold().endswith(("#", "unnamed: 0")) or (bool(words) and words[-1] in IDENTIFIERS)


def rank_in(text: str) -> int | None:
    """2 for "2nd choice", "Choice 2", "second" and "Zweitwunsch"."""
    words = words_of(text, brackets=True)
    if wish := re.fullmatch(r"第([1-9])(?:希望|志愿)", text):
        return int(wish[1])
    for word in words:
        if ordinal := re.fullmatch(r"(\d\d?)(?:st|nd|rd|th|er|e)|(erst|zweit|dritt)(?:wahl|wunsch)", word):
            return int(ordinal[1]) if ordinal[1] else _ORDINALS[f"{ordinal[2]}e"]
        if (numbered := re.fullmatch(r"(\D+)(\d\d?)", word)) and numbered[1] in _CHOICE:
            return int(numbered[2])
    ranks = [_ORDINALS.get(word) or int(word) for word in words if word in _ORDINALS or re.fullmatch(r"[1-9]\d?", word)]
    is_about_choices = not _CHOICE.isdisjoint(words) or "priority" in words or (len(words) == 1 and words[0].isalpha())
    return ranks[-1] if ranks and is_about_choices else None


def lists_choices(heading: str) -> bool:
    return not (_CHOICE | _words("preferred rank ranked ranking")).isdisjoint(words_of(heading))


def names_a_moment(heading: str) -> bool:
    """ "Start time" says when, where "Time" says how long."""
    words = set(words_of(heading))
    return bool(words & _MOMENTS) and words <= _BESIDE_A_MOMENT


def names_a_tally(heading: str) -> bool:
    words = set(words_of(heading))
    return bool(words) and words <= _TALLIES


def counts_copies(heading: str) -> bool:
    """ "Number available", beside a type of van."""
    words = set(words_of(heading))
    return bool(words & _HOW_MANY) and words <= _BESIDE_HOW_MANY


def speaks_of_company(heading: str) -> bool:
    words = set(words_of(heading))
    return bool(words & _COMPANY) and words.isdisjoint(_NOT)


def names_what_is_used_up(heading: str) -> bool:
    """Hours and RAM add up over an agent's jobs. A level or a width does not."""
    words = set(words_of(heading))
    return role_of(heading, strictly=True) == "size" or (bool(words) and words <= _RESOURCES)


def quantity_of(heading: str) -> str:
    """ "time" for both "Duration" and "Max hours". Empty unless it names just one."""
    words = set(words_of(re.split(r"(?i)/|\bper\b", heading)[0]))
    found = [quantity for quantity, known in _QUANTITIES.items() if words & known]
    return found[0] if len(found) == 1 else ""


def topic_of(heading: str) -> frozenset[str]:
    """What an amount is an amount of: the same for "Weight (kg)" and "Max weight"."""
    words = [word for word in words_of(heading) if word not in _ABOUT_AMOUNTS]
    words = [word for word in words if word not in _ASKED_FOR] or words
    words = words or [word for word in words_of(heading, brackets=True) if word not in _ABOUT_AMOUNTS]
    return frozenset(_SAME_TOPIC.get(word.removesuffix("s"), word.removesuffix("s")) for word in words)


def sense_of(heading: str) -> Sense | None:
    if re.search(r"(?i)\b1 ?(=|is|:) ?(the )?(first|best|top|most|fav)|low(er|est)? is (better|best)", heading):
        return "min"
    if re.search(r"(?i)\b1 ?(=|is|:) ?(the )?(worst|least)|high(er|est)? is (better|best)", heading):
        return "max"
    words = set(words_of(heading))
    more = bool(words & _MORE_IS_BETTER)
    less = bool(words & _LESS_IS_BETTER)
    if more == less:
        return None
    return "max" if more else "min"


def value_word(heading: str) -> str:
    """ "profit" for "Profits in May". Empty unless it is a word that the pages can use."""
    usable = "profit revenue margin score rating benefit income saving cost penalty distance rank ranking"
    return next((word.removesuffix("s") for word in words_of(heading) if word in _words(usable)), "")


def side_word(heading: str, side: str) -> str:
    """ "crew" for "Current crew"."""
    return next((word for word in words_of(heading) if word in (_JOB if side == "job" else _AGENT)), "")
