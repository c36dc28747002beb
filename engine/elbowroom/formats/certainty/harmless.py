"""The kinds of line that may be left out without a doubt. Any other could change the plan."""

import re
from collections.abc import Callable, Sequence

from elbowroom.formats.certainty.audited import LONGEST_NAME, Audited, Strip
from elbowroom.formats.forms.bookkeeping import (
    are_addresses,
    are_dates,
    are_timestamps,
    is_anonymous,
    says_when_it_was_sent,
)
from elbowroom.formats.forms.ranks import grid_heading
from elbowroom.formats.notation import is_marker, is_number, mark_of
from elbowroom.formats.recognition.contents import OPERATORS
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Cell, items_in, match_key, text_of
from elbowroom.formats.vocabulary import NAMES, is_identifier, role_of, words_of

_A_RULE = re.compile(
    r"(?i)\b(max|maximum|maximal|min|minimum|at most|at least|more than|up to|exactly|höchstens|mindestens)\b.{0,20}\d"
    r"|\b(must|cannot|can['’]t|can not|may not|not with|never|only|muss|darf|nur|doit|debe)\b"
)
_A_WISH = re.compile(
    r"(?i)\b(please|pls|prefer\w*|wants?|wish\w*|(would|['’]d) (like|love)|hop(e|ing)|rather|ideally|if possible"
    r"|needs?|requires?|should|ha(s|ve) to|avoid|together|apart|separate\w*|same|not|\w+n['’]t|dont|cant"
    r"|unable|(un)?available|away|urgent|priority|before|after|until|wheelchair|allerg\w+"
    r"|bitte|möchte|lieber|gerne?|nicht|braucht?|zusammen|plaît|svp|souhait\w+|pas|besoin|ensemble"
    r"|por favor|prefier\w+|quier\w+|necesit\w+|junt[oa]s|graag|liever|niet|samen)\b"
)
_A_TIME = re.compile(
    r"\d:\d\d|\b\d\d?h\d\d|\d ?([ap]\.?m|uhr)\b|\b\d\d?/\d\d?\b|\b\d\d?\.\d\d?\.|\d{4}-\d\d-\d\d"
    r"|\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(days?)?\b"
    r"|\b(morning|afternoon|evening|night|noon|weekend|weekday|today|tomorrow)s?\b|\bweek \d"
    r"|\d(st|nd|rd|th)? (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6} \d"
    r"|\b((mon|diens|donners|frei|sams|sonn|vormit|nachmit)tags?|mittwochs?|(lun|mar|mercre|jeu|vendre|same)di"
    r"|dimanche|lunes|martes|miércoles|jueves|viernes|sábado|domingo|(maan|dins|woens|donder|vrij|zater|zon)dag)\b",
    re.IGNORECASE,
)
_A_COMMENT = re.compile(r"(?i)[#*]|//|(notes?|source|nb|hinweis|quelle|exported|generated|updated)\b")
_NOTES = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "abstract", "summary", "url"}
_NOTES |= {"feedback", "notiz", "notizen", "bemerkung", "bemerkungen", "kommentar", "anmerkungen", "beschreibung"}
_NOTES |= {"commentaire", "commentaires", "remarques", "comentarios", "observaciones", "opmerkingen", "link", "else"}
_CONTACTS = {"email", "mail", "username", "phone", "telephone", "tel", "telefon", "mobile", "correo", "courriel"}
_OF_ONES_OWN = {"your", "full", "first", "last", "given", "family", "e", "address", "adresse", "number", "what", "is"}
_PLAIN_IDENTIFIERS = {"id", "code", "ref", "reference"}
_CONSENT = {"consent", "agree", "understand", "confirm", "privacy", "gdpr", "terms", "einverstanden", "datenschutz"}
# Each of these has made use of the line, or has told the user why not.
_RULES_THAT_REPORT = ("a capacity in words", "an earlier answer", "another block", "not on the list", "a form's own")
_WORDS_IN_A_SENTENCE = 5
_BOOKKEEPING_WITHIN = 10  # Columns


def is_harmless(strip: Strip, audited: Audited) -> bool:
    return any(rule(strip, audited) for rule in _HARMLESS)


def is_a_remark(text: str, audited: Audited) -> bool:
    """A sentence or a comment that sets no rule and names nobody."""
    is_prose = len(text.split()) >= _WORDS_IN_A_SENTENCE or bool(_A_COMMENT.match(text))
    return is_prose and not _A_RULE.search(text) and not _names_in(text, audited)


def is_a_title(cells: Sequence[Cell], audited: Audited) -> bool:
    """A band of labels, a label with a figure, a rule or a name says something about the problem."""
    texts = set(map(text_of, cells))
    is_a_band = len(texts) > 1 and len(cells) > 2
    if is_a_band or any(map(is_number, texts)):
        return False
    return not any(_A_RULE.search(text) or _names_in(text, audited) for text in texts)


def is_ones_own_contact(heading: str) -> bool:
    words = set(words_of(heading))
    return not _CONTACTS.isdisjoint(words) and words <= _CONTACTS | _OF_ONES_OWN


def _all_words(text: str) -> tuple[str, ...]:
    return tuple(word for start in range(0, len(text), 160) for word in words_of(text[start : start + 200], True))


def _names_in(text: str, audited: Audited) -> set[tuple[str, ...]]:
    words = _all_words(text)
    runs = (words[start : start + length] for start in range(len(words)) for length in range(1, LONGEST_NAME + 1))
    return audited.worded_names.intersection(runs)


def _given(strip: Strip) -> list[Cell]:
    return [cell for cell in strip.cells if cell != ""]


def _words(strip: Strip) -> set[str]:
    return set(words_of(strip.line.heading))


def _names_another(strip: Strip, audited: Audited) -> bool:
    """Some cell is, or lists, the name of a job or an agent other than its own."""
    if strip.table.kind == Kind.PAIRS:
        return False
    names = audited.name_keys[Role.JOB] | audited.name_keys[Role.AGENT]
    for member, cell in zip(strip.members, strip.cells, strict=True):
        if cell != "" and not is_number(cell):
            named = names.intersection(map(match_key, [cell, *items_in(cell)]))
            if named - {match_key(strip.across[member].name)}:
                return True
    return False


def _tells_them_apart(strip: Strip) -> bool:
    """No two jobs or agents share a cell, so it groups none."""
    given = _given(strip)
    if len(set(given)) == len(given):
        return True
    sides = [index for index, line in enumerate(strip.parallel) if line.role in (Role.JOB, Role.AGENT)]
    for index in sides if strip.table.kind == Kind.PAIRS else []:
        names = [strip.cells_of(index)[member] for member in strip.members]
        if len(set(zip(names, strip.cells, strict=True))) == len(set(names)) == len(set(strip.cells)):
            return True
    return False


def _is_empty(strip: Strip, _audited: Audited) -> bool:
    """A name without cells is a job or an agent that nobody filled in."""
    if not strip.filled:
        return True
    if not strip.members or _given(strip) or len(strip.filled) > 1 or not strip.line.heading:
        return False
    return not strip.table.is_grid or role_of(strip.label, strictly=True) not in (None, Role.JOB, Role.AGENT)


def _is_the_title(strip: Strip, audited: Audited) -> bool:
    return strip.line.why == "it is a title" and is_a_title(strip.filled, audited)


def _is_a_remark(strip: Strip, audited: Audited) -> bool:
    return len(set(strip.filled)) == 1 and is_a_remark(text_of(strip.filled[0]), audited)


def _repeats_the_names(strip: Strip, _audited: Audited) -> bool:
    return strip.line.why == "it repeats the header"


def _holds_operators(strip: Strip, _audited: Audited) -> bool:
    """The signs of a sheet for Excel's Solver, which gave the next line its role."""
    return set(strip.filled) <= OPERATORS.keys()


def _was_read_otherwise(strip: Strip, _audited: Audited) -> bool:
    finding = strip.line.finding
    return finding is not None and finding.rule in _RULES_THAT_REPORT


def _is_a_serial_number(strip: Strip, _audited: Audited) -> bool:
    """Under "Rank" or "Priority", 1, 2, 3 would mean something."""
    heading = strip.line.heading
    if heading and not is_identifier(heading) and role_of(heading, strictly=True) not in (Role.JOB, Role.AGENT):
        return False
    texts = [text_of(cell).removesuffix(".") for cell in strip.cells]
    return bool(texts) and any(texts == [str(first + step) for step in range(len(texts))] for first in (0, 1))


def _is_an_identifier(strip: Strip, audited: Audited) -> bool:
    """ "Number" and "Priority index" may be amounts, unless they are as long and as even as staff numbers are."""
    heading = strip.line.heading
    if not is_identifier(heading) or role_of(heading) not in (None, Role.JOB, Role.AGENT):
        return False
    given = _given(strip)
    lengths = {len(text_of(cell)) for cell in given}
    are_codes = not any(map(is_number, given)) or (len(lengths) == 1 and min(lengths) > 2)
    is_plain = are_codes or not _PLAIN_IDENTIFIERS.isdisjoint(_words(strip))
    return is_plain and _tells_them_apart(strip) and not _names_another(strip, audited)


def _is_a_further_name(strip: Strip, audited: Audited) -> bool:
    words = _words(strip)
    if NAMES.isdisjoint(words) or not strip.members:
        return False
    return words <= NAMES | _OF_ONES_OWN or (_tells_them_apart(strip) and not _names_another(strip, audited))


def _is_a_contact(strip: Strip, audited: Audited) -> bool:
    """A partner's address is a wish, so an unknown heading will do only where the table has no other."""
    if is_ones_own_contact(strip.line.heading):
        return True
    given = _given(strip)
    if given and all(map(is_anonymous, given)):
        return True
    is_everyones = len(given) == len(strip.cells) and _tells_them_apart(strip)
    return is_everyones and are_addresses(given) and not _names_another(strip, audited)


def _is_a_forms_time(strip: Strip, _audited: Audited) -> bool:
    """ "Start time" is one beside "Completion time", and a shift's beside "End time"."""
    if not strip.members or not _is_in_a_form(strip):
        return False
    if not says_when_it_was_sent(strip.line.heading) and _follows_the_names(strip):
        return False
    headings = {words_of(line.heading) for line in strip.parallel[:_BOOKKEEPING_WITHIN]}
    if words_of(strip.line.heading) == ("start", "time") and ("completion", "time") in headings:
        return are_dates(strip.cells) or all(map(is_number, strip.cells))
    return are_timestamps(strip.cells, strip.line.heading)


def _is_in_a_form(strip: Strip) -> bool:
    """Its table has choices, a form's grid, or the addresses of those who answered. Or a timestamp opens a grid."""
    lines = strip.parallel
    if any(line.role == Role.CHOICE or (line.band and grid_heading(line.heading)[1]) for line in lines):
        return True
    if strip.table.is_grid and says_when_it_was_sent(lines[0].heading):
        return True
    early = (Strip(strip.table, index, strip.is_row) for index in range(min(len(lines), _BOOKKEEPING_WITHIN)))
    return any(are_addresses(each.cells) or any(map(is_anonymous, each.cells)) for each in early)


def _follows_the_names(strip: Strip) -> bool:
    """A form puts its own times first, after nothing but its own numbers."""
    before = strip.parallel[: strip.index]
    return any(line.role == Role.HEADER and not is_identifier(line.heading) for line in before)


def _is_consent(strip: Strip, _audited: Audited) -> bool:
    """Everyone has given the same answer."""
    answers = set(strip.cells)
    if len(answers) != 1 or mark_of(answer := answers.pop()) is False:
        return False
    return not _CONSENT.isdisjoint([*_words(strip), *words_of(text_of(answer))])


def _holds_plain_notes(strip: Strip, audited: Audited) -> bool:
    if _NOTES.isdisjoint(_words(strip)) or not strip.members:
        return False
    given = [cell for cell in _given(strip) if not is_marker(cell)]
    if 2 * sum(map(is_number, given)) > len(given) or _names_another(strip, audited):
        return False  # In several languages, a "note" is a mark.
    notes = ((cell, strip.across[member].name) for member, cell in zip(strip.members, strip.cells, strict=True))
    return all(_is_a_plain_note(text_of(cell), owner, audited) for cell, owner in notes if not is_marker(cell))


def _is_a_plain_note(text: str, owner: str, audited: Audited) -> bool:
    """It holds no rule, wish, day or time, and names nobody but its owner."""
    if any(pattern.search(text) for pattern in (_A_RULE, _A_WISH, _A_TIME)):
        return False
    own = words_of(owner)
    others = audited.parts_of_names.intersection(_all_words(text)).difference(own)
    return not others and _names_in(text, audited) <= {own}


def _is_in_the_saved_mapping(strip: Strip, audited: Audited) -> bool:
    return bool(strip.label) and match_key(strip.label) in audited.saved_headings


_HARMLESS: tuple[Callable[[Strip, Audited], bool], ...] = (
    _is_the_title,
    _repeats_the_names,
    _is_empty,
    _is_a_remark,
    _holds_operators,
    _was_read_otherwise,
    _is_in_the_saved_mapping,
    _is_a_serial_number,
    _is_an_identifier,
    _is_a_further_name,
    _is_a_contact,
    _is_a_forms_time,
    _is_consent,
    _holds_plain_notes,
)
