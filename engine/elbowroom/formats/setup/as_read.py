"""The four steps for a sheet that is taken as it was recognised."""

from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.sentences import TITLES, Answers, Setup, Step


def steps_as_read(material: Material, answers: Answers) -> Setup:
    steps = [Step(topic, title, answers, material.proposed) for topic, title in TITLES.items()]
    return Setup(steps, dict(material.options))
