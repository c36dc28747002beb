"""An instance knows which problem it is a version of, and keeps its file's problem beside the changed one."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_instances = sa.table(
    "instances",
    sa.column("id"),
    sa.column("upload_id"),
    sa.column("number"),
    sa.column("name"),
    sa.column("created_at"),
    sa.column("reading", sa.JSON),
    sa.column("lineage"),
    sa.column("is_listed", sa.Boolean),
)
_runs = sa.table("runs", sa.column("key"), sa.column("instance_id"))


def upgrade() -> None:
    op.add_column("instances", sa.Column("lineage", sa.String(48), nullable=False, server_default=""))
    op.add_column("instances", sa.Column("is_listed", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("instances", sa.Column("as_read", sa.LargeBinary))
    op.create_index("ix_instances_lineage", "instances", ["lineage"])
    _trace_versions(op.get_bind())


def _trace_versions(connection: sa.Connection) -> None:
    """A version belongs with the run that it follows, or else with the first problem of its name in its file."""
    instance_of_run = {run.key: run.instance_id for run in connection.execute(sa.select(_runs))}
    lineages: dict[str, str] = {}
    first_in_file: dict[tuple[str, str], str] = {}
    latest: dict[str, str] = {}  # By file, the instance that its owner last saw
    oldest_first = sa.select(_instances).order_by(_instances.c.created_at, _instances.c.number)
    for row in connection.execute(oldest_first):
        source = row.upload_id or row.id
        succession = row.reading.get("succession") or {}
        followed = instance_of_run.get(succession.get("run_key"))
        lineage = lineages.get(followed or "", f"{source}.{row.number}")
        lineages[row.id] = first_in_file.setdefault((source, row.name), lineage)
        if row.number == 1:
            latest[row.upload_id or lineage] = row.id

    listed = set(latest.values())
    for instance_id, lineage in lineages.items():
        update = _instances.update().where(_instances.c.id == instance_id)
        connection.execute(update.values(lineage=lineage, is_listed=instance_id in listed))
