"""Publishing a plan, and the private links that show each job and agent its part of it.

What is stored is plain text. So nothing that the owner does later changes what people see, until they publish again.
"""

from collections.abc import Sequence
from typing import Any

from elbowroom.model.renames import Renames
from elbowroom_app.errors import NotFound
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.names_across_versions import renames_between
from elbowroom_app.services.versions import VersionService
from elbowroom_app.storage.publications import PrivateLink, Publication
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores

NOT_PUBLISHED = "Nothing has been published from this run."


class PublishingService:
    def __init__(self, stores: Stores, instances: InstanceService, versions: VersionService) -> None:
        self._stores = stores
        self._store = stores.publications
        self._instances = instances
        self._versions = versions

    def latest(self, run: LoadedRun) -> Publication | None:
        """The problem's last publication, from whichever of its runs or versions."""
        return self._store.of_problem(self._lineage(run))

    def own(self, run: LoadedRun) -> Publication:
        publication = self.latest(run)
        if publication is None or publication.run_key != run.record.key:
            raise NotFound(NOT_PUBLISHED)
        return publication

    def publisher(self, run: LoadedRun, publication: Publication) -> LoadedRun:
        """The run that it belongs to."""
        if publication.run_key == run.record.key:
            return run
        publisher = self._versions.earlier_run(publication.run_key)
        if publisher is None:
            raise NotFound("The published results have just been deleted.")
        return publisher

    def renames(self, run: LoadedRun, publication: Publication) -> Renames:
        """What the names on the publication's links are called in this run."""
        names: dict[str, list[str]] = {"job": [], "agent": []}
        for link in self.links(publication):
            names[link.side].append(link.name)
        source = self.publisher(run, publication).record.instance_id
        return renames_between(self._stores, source, run.record.instance_id, names["job"], names["agent"])

    def results(self, publication: Publication) -> dict[str, Any]:
        return self._store.results(publication.key)

    def publish(self, run: LoadedRun, new: Publication, results: dict[str, Any], links: Sequence[PrivateLink]) -> None:
        self._store.publish(self._lineage(run), new, results, links)

    def links(self, publication: Publication) -> list[PrivateLink]:
        return self._store.links(publication.key)

    def link_with(self, secret: str) -> PrivateLink | None:
        return self._store.link_with(secret)

    def withdraw_links(self, run: LoadedRun, link_key: int | None = None) -> None:
        """One, or all."""
        self._store.withdraw_links(self.own(run).key, link_key)

    def renew_links(self, run: LoadedRun, link_key: int | None = None) -> None:
        """A new address for one link, or for all that are withdrawn."""
        self._store.renew_links(self.own(run).key, link_key)

    def _lineage(self, run: LoadedRun) -> str:
        return self._instances.record(run.record.instance_id).lineage
