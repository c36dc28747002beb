"""All stores of one database."""

from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.database import Database
from elbowroom_app.storage.draws import DrawStore
from elbowroom_app.storage.instances import InstanceStore
from elbowroom_app.storage.lineages import LineageStore
from elbowroom_app.storage.options import OptionStore
from elbowroom_app.storage.publications import PublicationStore
from elbowroom_app.storage.questions import QuestionStore
from elbowroom_app.storage.runs import RunStore


class Stores:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.instances = InstanceStore(database)
        self.lineages = LineageStore(database)
        self.runs = RunStore(database)
        self.answers = AnswerStore(database)
        self.options = OptionStore(database)
        self.questions = QuestionStore(database)
        self.draws = DrawStore(database)
        self.publications = PublicationStore(database)
