"""A token that is no name or amount, as the words of the lexicon that it stands for."""

from elbowroom_app.language.typed.grammar.lexicon import LEXICON, STOP
from elbowroom_app.language.typed.names import slips_of
from elbowroom_app.language.typed.vocabulary import Vocabulary

_NEGATED = "can could would should must do does did is are was were has have had need"
_RUN_TOGETHER = "at least,at most,out of,instead of,how many,how much,why not,up to,no more,more than,what if"
SPELLED_OUT = {
    **{f"{word}nt": f"{word} not" for word in _NEGATED.split()},
    **{phrase.replace(" ", ""): phrase for phrase in _RUN_TOGETHER.split(",")},
    **{f"{word}s": f"{word} is" for word in ("what", "who", "where", "how", "why", "that")},
    **dict.fromkeys(("cant", "cannot"), "can not"),
    **dict.fromkeys(("'d", "'ll", "gonna"), "would"),
    **dict.fromkeys(("&", "n"), "and"),
    **dict.fromkeys(("wat", "wht"), "what"),
    **dict.fromkeys(",;.?!-():", STOP),
    "wont": "would not",
    "'re": "are",
    "'m": "am",
    "'ve": "have",
    "w": "with",
    "wo": "without",
    "neither": "not",
    "nor": "or",
    "noone": "nobody",
    "ones": "those",
    "ot": "overtime",
    "y": "why",
    "u": "you",
    "wanna": "want",
    "gotta": "must",
    "ppl": "people",
    "teh": "the",
    "frm": "from",
    "wich": "which",
    "+": "plus",
    "@": "at",
}
ORDINALS = {"1st": "first", "2nd": "second", "3rd": "third", "4th": "fourth", "5th": "fifth", "6th": "sixth"}
QUOTES = "\"'“”„«»`*_\u2068\u2069"
_LEXICON_WORDS = sorted(LEXICON.forms)


def is_known(form: str, vocabulary: Vocabulary) -> bool:
    return form in LEXICON.forms or bool(LEXICON.meanings(form) or vocabulary.meanings(form))


def corrected(form: str, vocabulary: Vocabulary) -> str:
    """The known word that it may be a slip for, or an empty text."""
    nouns = [spelled for root in vocabulary.tags for spelled in (root, f"{root}e", f"{root}s", f"{root}es")]
    meant = slips_of(form, nouns) or slips_of(form, _LEXICON_WORDS)
    return meant[0] if meant else ""
