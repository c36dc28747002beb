"""The other jobs that a job's cell names, for the rules `with` and `not_with`."""

from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.scope import Scope
from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.mentions import Mentions
from elbowroom.formats.plurals import plural
from elbowroom.formats.recipes.figures import for_each
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import counted, some_of

_STEPS_OF_A_CHARACTER = 200
_MOST_CELLS_SHOWN = 3


def jobs_named(
    calculation: Calculation, scope: Scope, are_wanted: bool, noun: str, report: ImportReport
) -> list[tuple[int, ...]]:
    """For each job. Where they `are_wanted`, "not Bree" names nobody. Cells that say more than names are one doubt."""
    names = scope.sides[JOB].names
    ids = for_each(calculation.word_ids(calculation.results()), len(names)).tolist()
    texts = {word: tidy(scope.words.texts[word]) for word in set(ids)}
    character_count = sum(map(len, names)) + sum(map(len, texts.values()))
    scope.allowance.spend_steps(_STEPS_OF_A_CHARACTER * character_count, calculation.formula.place)
    mentions = Mentions(names)
    found = {word: mentions.within(text) for word, text in texts.items()}
    named = [() if are_wanted and found[word].is_denied else found[word].named for word in ids]

    unclear = [job for job, word in enumerate(ids) if not found[word].is_plain]
    if unclear:
        sentences = [f"It is not plain which {plural(noun)} are to stay {'together' if are_wanted else 'apart'}."]
        for job in unclear[:_MOST_CELLS_SHOWN]:
            whom = some_of([names[other] for other in named[job] if other != job]) or "nobody"
            sentences.append(f"For {quoted(names[job])}, {quoted(texts[ids[job]])} was read as {whom}.")
        if len(unclear) > _MOST_CELLS_SHOWN:
            sentences.append(f"The same doubt holds for {counted(len(unclear) - _MOST_CELLS_SHOWN, 'more cell')}.")
        report.doubt(Topic.RULES, " ".join(sentences))
    return named
