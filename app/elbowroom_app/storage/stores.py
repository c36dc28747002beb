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
        self.instances, self.runs = InstanceStore(database), RunStore(database)
        self.answers, self.shortlists = AnswerStore(database), ShortlistStore(database)
        self.scenarios = ScenarioStore(database)
