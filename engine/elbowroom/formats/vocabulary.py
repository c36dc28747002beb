"""What the words of a heading say about its column, row or sheet."""

import re
import unicodedata
from functools import lru_cache

from elbowroom.formats.options import MAX_UNIT_LENGTH
from elbowroom.model.instance import Sense


def _words(text: str) -> frozenset[str]:
    """With their plurals."""
    return frozenset(word + ending for word in text.split() for ending in ("", "s"))


_MORE_IS_BETTER = _words(
    """profit revenue margin score rating benefit gain utility payoff reward income earning contribution saving
    point gewinn ertrag erlos nutzen umsatz deckungsbeitrag bewertung marge benefice beneficio ganancia lucro
    profitto winst"""
)
_LESS_IS_BETTER = _words(
    "cost expense penalty penalties distance loss rank spend kosten cout coste costo costi custo koszt kostnad"
)
_UNITS = _words("hour hr day minute week unit kg tonne pallet litre liter seat place slot stunden heure hora")
# The first role that a heading has a word of wins: "available hours" are a capacity.
_ROLE_WORDS = {
    "capacity": _words(
        """capacity capacities cap capa limit available availability avail budget max maximum supply seat place
        slot quota kapazitat kapazitaet kapazitaten verfugbar capacite capacidad capacidade capacita capaciteit
        kapacitet kapacita"""
    ),
    "value": _MORE_IS_BETTER
    | _LESS_IS_BETTER
    | _words("value price preference objective wert preis valeur valor prix"),
    "size": _words(
        """size hour hr weight load demand effort duration time volume unit quantity quantities qty usage use
        consumption requirement workload work day minute kg tonne pallet space need stunden grosse groesse
        aufwand gewicht menge bedarf dauer zeit taille heure poids duree charge tamano hora peso ore uren"""
    ),
    "total": _words("total totale totaux totaal subtotal sum summe gesamt gesamtsumme suma somme average avg mean"),
    "note": _words("note comment remark description notiz bemerkung kommentar beschreibung"),
    "agent": _words(
        """agent team machine plant resource worker crew server truck vehicle site factory factories facility
        facilities warehouse employee person staff assignee supplier depot line topic room reviewer technician
        engineer consultant driver bin maschine werk standort mitarbeiter ressource equipe usine equipo maquina
        planta"""
    ),
    "job": _words(
        """job task order project item student product customer client shipment ticket case activity activities
        request delivery deliveries auftrag auftrage aufgabe projekt tache commande projet tarea pedido proyecto
        trabajo"""
    ),
}
_FILLERS = _words(
    """per in of the by for to each grand all weekly monthly daily week month year shift required needed used
    estimated est expected planned net name id no nr number code eur usd gbp chf h pro par de processing table
    matrix"""
)
# Alone, these may well be somebody's name.
_DOUBTFUL = _words("max cap budget supply time load day line point rank work space ore")


@lru_cache(4096)
def words_of(heading: str) -> tuple[str, ...]:
    """In lower case, without accents and without what stands in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub(r"[(\[][^)\]]*[)\]]", " ", heading[:200]))
    bare = "".join(each for each in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(each))
    return tuple(re.findall(r"[^\W_]+", bare))


def role_of(heading: object, strictly: bool = False) -> str | None:
    """`strictly` wants every word known, so that "Capacity study" and "Team A" stay names."""
    words = set(words_of(heading)) if isinstance(heading, str) else set()
    if strictly and not all(word in _FILLERS or any(word in known for known in _ROLE_WORDS.values()) for word in words):
        return None
    # "Capacity used" and "capacity required" are what a job takes.
    if words & {"used", "required", "needed", "usage", "use", "consumption"} and words & {"capacity", "resource"}:
        return "size"
    return next((role for role, known in _ROLE_WORDS.items() if words & known), None)


def mentions(heading: object, role: str) -> bool:
    return isinstance(heading, str) and not _ROLE_WORDS[role].isdisjoint(words_of(heading))


def is_doubtful(heading: object) -> bool:
    return isinstance(heading, str) and " ".join(words_of(heading)) in _DOUBTFUL and "(" not in heading


def sense_of(heading: str) -> Sense | None:
    words = set(words_of(heading))
    more, less = bool(words & _MORE_IS_BETTER), bool(words & _LESS_IS_BETTER)
    return None if more == less else "max" if more else "min"


def unit_of(heading: str, role: str) -> str:
    """The unit that a heading names for its role: "Cost (EUR)", "Profit in EUR", "Hours"."""
    if role_of(heading) != role:
        return ""
    if named := re.search(rf"[(\[]([^\s\d)\]]{{1,{MAX_UNIT_LENGTH}}})[)\]]|\b(EUR|USD|GBP|CHF)\b", heading):
        return named[1] or named[2]
    units = [word for word in words_of(heading) if word in _UNITS and (word.endswith("s") or word == "kg")]
    return units[0] if units and role != "value" else ""
