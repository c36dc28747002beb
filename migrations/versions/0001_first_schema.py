"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(name: str, kind: sa.types.TypeEngine | type[sa.types.TypeEngine]) -> sa.Column:
    return sa.Column(name, kind, nullable=False)


def _create_part_of_run(table: str, key: list[str], *columns: sa.Column) -> None:
    op.create_table(
        table,
        _required("run_key", sa.Integer),
        *columns,
        sa.PrimaryKeyConstraint("run_key", *key, name=f"pk_{table}"),
        sa.ForeignKeyConstraint(["run_key"], ["runs.key"], name=f"fk_{table}_run_key", ondelete="CASCADE"),
    )


def _create_list(table: str, link: str, parent: str, *columns: sa.Column) -> None:
    op.create_table(
        table,
        _required("key", sa.Integer),
        _required(link, sa.Integer),
        *columns,
        _required("created_at", sa.DateTime),
        sa.PrimaryKeyConstraint("key", name=f"pk_{table}"),
        sa.ForeignKeyConstraint([link], [f"{parent}.key"], name=f"fk_{table}_{link}", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.create_index(f"ix_{table}_{link}", table, [link])


def upgrade() -> None:
    op.create_table(
        "uploads",
        _required("id", sa.String(32)),
        _required("filename", sa.Text),
        _required("options", sa.JSON),
        _required("created_at", sa.DateTime),
        _required("content", sa.LargeBinary),
        sa.PrimaryKeyConstraint("id", name="pk_uploads"),
    )
    op.create_table(
        "instances",
        _required("id", sa.String(32)),
        sa.Column("upload_id", sa.String(32)),
        _required("number", sa.Integer),
        _required("name", sa.Text),
        _required("reading", sa.JSON),
        _required("created_at", sa.DateTime),
        _required("data", sa.LargeBinary),
        sa.PrimaryKeyConstraint("id", name="pk_instances"),
        sa.ForeignKeyConstraint(["upload_id"], ["uploads.id"], name="fk_instances_upload_id"),
    )
    op.create_index("ix_instances_upload_id", "instances", ["upload_id"])
    op.create_table(
        "runs",
        _required("key", sa.Integer),
        _required("id", sa.String(32)),
        _required("instance_id", sa.String(32)),
        _required("name", sa.Text),
        _required("status", sa.String(16)),
        sa.Column("error", sa.Text),
        _required("version", sa.String(32)),
        _required("created_at", sa.DateTime),
        _required("summary", sa.JSON),
        _required("ledger", sa.JSON),
        sa.PrimaryKeyConstraint("key", name="pk_runs"),
        sa.UniqueConstraint("id", name="uq_runs_id"),
        sa.ForeignKeyConstraint(["instance_id"], ["instances.id"], name="fk_runs_instance_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_runs_instance_id", "runs", ["instance_id"])
    op.create_index("ix_runs_status", "runs", ["status"])
    _create_part_of_run("heaps", ["name"], _required("name", sa.String(32)), _required("entries", sa.LargeBinary))
    _create_part_of_run(
        "saved_plans", ["plan_id"], _required("plan_id", sa.String(16)), _required("entry", sa.LargeBinary)
    )
    _create_part_of_run(
        "answers",
        ["name"],
        _required("name", sa.String(64)),
        _required("guest_bytes", sa.Integer),
        _required("created_at", sa.DateTime),
        _required("content", sa.LargeBinary),
    )
    _create_list(
        "stars",
        "run_key",
        "runs",
        _required("plan_id", sa.String(16)),
        _required("what_if", sa.Text),
        sa.Column("chosen_at", sa.DateTime),
    )
    _create_list("notes", "star_key", "stars", _required("author", sa.Text), _required("text", sa.Text))
