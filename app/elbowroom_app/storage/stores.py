"""All stores of one database."""

from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.database import Database
from elbowroom_app.storage.instances import InstanceStore
from elbowroom_app.storage.runs import RunStore
from elbowroom_app.storage.scenarios import ScenarioStore
from elbowroom_app.storage.shortlists import ShortlistStore


class Stores:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.instances = InstanceStore(database)
        self.runs = RunStore(database)
        self.answers = AnswerStore(database)
        self.shortlists = ShortlistStore(database)
        self.scenarios = ScenarioStore(database)
