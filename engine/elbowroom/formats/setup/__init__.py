"""The four steps that set a problem up, as sentences with gaps. Pages only show them.

start.py, material.py        the upload, what recognition made of it (`attempts.py`), and which way the steps go
catalogue.py, facts.py       its tables, as `entries.py` cuts them and `preparing.py` reads them
proposed*.py, from_recipe.py the answers that a mapping, the options or a recipe imply
sentences.py, gaps.py        a sentence, and the gaps that many have, with `formula_gaps.py`
as_read.py                   the steps for a sheet as it was recognised, with `summary.py` and `questions.py`
said_before.py, rolling.py   next week's file: the last answers, and its periods
switching.py                 from those to the others
from_columns.py, draft.py    the steps that write a recipe, which are:
  members.py, table_reading.py, rounds.py          1 and 2, what is placed and where
  room.py, room_by_period.py, needs.py             2, how much each agent takes, and how many each job gets
  goal.py, ranking.py, goal_order.py               3, what makes a plan good
  meanings.py, matching.py, limits.py, times.py    4, what else must hold, with `extras.py` for all the rest
operands.py, look_ups.py     a figure from a column, another table or a formula, or from two lists (`listing.py`)
likely.py                    what a gap suggests where recognition proposed nothing, with `loads.py` and `periods.py`
"""

from elbowroom.formats.setup.as_read import steps_as_read
from elbowroom.formats.setup.from_columns import NOTATION, steps_from_columns
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.sentences import Answers, Sentence, Setup
from elbowroom.formats.setup.start import material_of
from elbowroom.formats.setup.switching import AS_READ, COLUMNS, choose_way, taken_along

__all__ = ["Material", "material_of", "walk"]


def walk(material: Material, answers: Answers) -> Setup:
    """`answers` has only what the user has changed."""
    sentence = Sentence(answers, material.proposed, fold=NOTATION)
    if choose_way(sentence, COLUMNS) == AS_READ:
        return steps_as_read(material, answers)
    if material.proposed.get("way") == AS_READ and material.proposed_beside(answers) is material.proposed:
        answers = {**taken_along(material, answers, steps_as_read(material, answers)), **answers}
    setup = steps_from_columns(material, answers)
    setup.steps[0].sentences.append(sentence)
    return setup
