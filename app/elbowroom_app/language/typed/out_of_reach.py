"""What people ask for, and no query can say. A question that is not sure then gets the reason, and no wild guesses."""

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom_app.language.typed.column_index import columns_of
from elbowroom_app.language.typed.column_values import holds_rates, may_hold_figures
from elbowroom_app.language.typed.pieces import AGENT, AMOUNT, HEADING, JOB, PERCENT, PERIOD
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.tokens import stem

_IN_THE_FILE = "Change that in the file, and upload it as the next version."
_SHORTEST_WORD_OF_A_HEADING = 3
_UNITS_OF_RATES = frozenset(["per", "day", "hour"])


def why_out_of_reach(sentence: Sentence, instance: Instance) -> str:
    """Empty unless the question seems to be of such a kind."""
    if _moves_work_in_time(sentence):
        nouns = instance.nouns
        return (
            f"Work cannot be moved to another period here: a plan only chooses the {nouns.agent} for each {nouns.job}. "
            f"{_IN_THE_FILE}"
        )
    if heading := _column_to_change(sentence, instance):
        return f"A question cannot change a value under “{isolated(heading)}”. {_IN_THE_FILE}"
    return ""


def _moves_work_in_time(sentence: Sentence) -> bool:
    """With an agent, as in "move the audit to Bruno in week 3", it need not be the time that changes."""
    return sentence.names(JOB) and not sentence.names(AGENT) and sentence.has(PERIOD) and sentence.has("shifts")


def _column_to_change(sentence: Sentence, instance: Instance) -> str:
    """The heading of a column of numbers that is spoken of, beside an amount and somebody who has a cell in it."""
    if not (sentence.has(AMOUNT) or sentence.has(PERCENT)) or sentence.has("compare") or sentence.has("why"):
        return ""
    said: set[str] = set()
    for word in sentence.words:
        is_a_heading = any(piece.tag == HEADING for piece in word.choices)
        if is_a_heading or (word.form and not sentence.vocabulary.tag_of(word.form)):
            said.update(map(stem, sentence.text[word.start : word.stop].casefold().split()))
    for column in columns_of(instance):
        if column.has_text or not sentence.names(JOB if column.side == "job" else AGENT):
            continue
        may_be_a_figure = may_hold_figures(column) or sentence.has("duration")  # "300 kg less payload"
        is_a_rate = holds_rates(column) or "rate" in column.heading_words
        if may_be_a_figure and not is_a_rate:
            continue
        words = {each for each in column.heading_stems if len(each) >= _SHORTEST_WORD_OF_A_HEADING}
        if not said.isdisjoint(words - _UNITS_OF_RATES):
            return column.heading
    return ""
