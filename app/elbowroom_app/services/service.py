"""Puts the services together. Pages and the API call the same ones, so that they cannot disagree."""

from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from elbowroom.scheduling.workers import usable_cores
from elbowroom_app.errors import CannotStart
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.combinations import CombinationService
from elbowroom_app.services.config import Config
from elbowroom_app.services.drawing import DrawingService
from elbowroom_app.services.draws import DrawService
from elbowroom_app.services.goals import GoalService
from elbowroom_app.services.idle_memory import Sweeper
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.materials import MaterialCache
from elbowroom_app.services.options import OptionService
from elbowroom_app.services.plan_in_use import PlanInUseService
from elbowroom_app.services.plans import PlanService
from elbowroom_app.services.publishing import PublishingService
from elbowroom_app.services.questions import QuestionService
from elbowroom_app.services.runs import RunService
from elbowroom_app.services.setup import SetupService
from elbowroom_app.services.shortlist import Shortlist
from elbowroom_app.services.sources import SourceService
from elbowroom_app.services.versions import VersionService
from elbowroom_app.storage.database import Database
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.compiler import Compiler
from elbowroom_app.workers.inquiry_queue import InquiryQueue
from elbowroom_app.workers.priorities import RUN_NICENESS
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.question_queue import QuestionQueue
from elbowroom_app.workers.rechecks import Rechecks
from elbowroom_app.workers.sensitivity_queue import SensitivityQueue

if TYPE_CHECKING:
    from elbowroom_app.workers.cluster import Cluster


class Service:
    """Owns the database, the workers and the queues.

    Each of those is entered in an `ExitStack` as it is made. So they are closed in the opposite order, each queue
    before the workers and the database that it uses, and a start that fails halfway closes what it had opened.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        cache = Cache()
        self._materials = MaterialCache()
        self._sweeper = Sweeper([cache, self._materials])
        with ExitStack() as resources:
            resources.callback(self._sweeper.close)
            stores = Stores(_open_database(config, resources))
            self.stores = stores
            self.versions = VersionService(stores, self._open_run)
            self.instances = InstanceService(stores, cache, self._materials, self.versions)
            self.setup = SetupService(self.instances, self._materials)
            self.sources = SourceService(self.instances)

            self._rechecks = Rechecks(stores.runs, on_change=cache.drop)
            resources.callback(self._rechecks.close)
            cluster = None
            if config.scheduler:
                cluster = _cluster_at(config.scheduler)
                resources.callback(cluster.close)
            self._local_workers = Processes(config.workers or usable_cores(), niceness=RUN_NICENESS)
            resources.callback(self._local_workers.close)
            self._compiler = Compiler(self._local_workers, they_search=cluster is None)
            resources.callback(self._compiler.close)

            self.runs = RunService(
                stores,
                cache,
                self.instances,
                self.versions,
                self._rechecks,
                self._local_workers,
                cluster,
                self._compiler,
                on_delete=self._end_work_on,
            )
            self._run_queue = self.runs.queue
            resources.callback(self._run_queue.close)

            check_bounds = self.runs.check_bounds
            self._question_queue = QuestionQueue(stores.answers, self._compiler, check_bounds)
            resources.callback(self._question_queue.close)
            self._sensitivity_queue = SensitivityQueue(stores.answers, self._compiler, check_bounds)
            resources.callback(self._sensitivity_queue.close)
            self._inquiry_queue = InquiryQueue(stores.answers, self._question_queue, check_bounds)
            resources.callback(self._inquiry_queue.close)
            resources.callback(self._compiler.close)  # Before the queues too, whose threads may be waiting for it

            self.draws = DrawService(stores.draws)
            self.plans = PlanService(stores, self._question_queue, check_bounds, self.draws)
            self.questions = QuestionService(
                stores.questions,
                self.plans,
                self._question_queue,
                self._sensitivity_queue,
                self._inquiry_queue,
                self.draws,
            )
            self.options = OptionService(stores.options, self.plans, self.questions)
            self.drawing = DrawingService(self.draws, self.questions, self.options)
            self.plan_in_use = PlanInUseService(stores, cache, self.instances, self.runs)
            self.goals = GoalService(stores.runs, cache, self.runs)
            self.combinations = CombinationService(self.options, self.plans, self.questions)
            self.publishing = PublishingService(stores, self.instances, self.versions)
            self.shortlist = Shortlist(self.options, self.draws)
            self._resources = resources.pop_all()  # All went well, so they stay open until `close`.

    def start(self) -> None:
        self._compiler.start()
        self._run_queue.start()
        self._question_queue.start()
        self._sensitivity_queue.start()
        self._inquiry_queue.start()
        self._sweeper.start()

    def give_up_questions(self) -> None:
        """Open and later questions fail, saying that the server is stopping."""
        self._question_queue.give_up()
        self._compiler.close()

    def _open_run(self, run_id: str) -> LoadedRun:
        """For the service of versions, which is made before that of runs since each needs the other."""
        return self.runs.get(run_id)

    def _end_work_on(self, run_key: int) -> None:
        for queue in (self._question_queue, self._sensitivity_queue, self._inquiry_queue, self._rechecks):
            queue.forget(run_key)
        self._materials.clear()  # The run's file may have gone with it.

    def close(self) -> None:
        self._resources.close()

    @property
    def compiled(self) -> bool:
        """The first attempt to compile is over. If it failed, `compile_failure` says why."""
        return self._compiler.done.is_set()

    @property
    def compile_failure(self) -> str | None:
        return self._compiler.failure

    @property
    def worker_failure(self) -> str | None:
        """Why the last attempt to start a worker failed, if it did."""
        return self._local_workers.start_failure or self._question_queue.worker_failure


def _open_database(config: Config, resources: ExitStack) -> Database:
    try:
        config.data.expanduser().mkdir(mode=0o700, parents=True, exist_ok=True)
        database = resources.enter_context(closing(Database(config.database_url)))
        database.open()
    except OSError as error:
        raise CannotStart(f"Cannot use {error.filename or config.data}: {error.strerror}.") from None
    return database


def _cluster_at(address: str) -> "Cluster":
    try:
        from elbowroom_app.workers.cluster import Cluster
    except ImportError:
        raise CannotStart('A Dask scheduler needs an extra: pip install ".[dask]" in the checkout.') from None
    return Cluster(address)
