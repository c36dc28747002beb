"""Runs get a description, a plan in use, scenarios and a list of questions. A star remembers its scenario."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _create_list(table: str, *columns: sa.Column) -> None:
    op.create_table(
        table,
        sa.Column("key", sa.Integer, nullable=False),
        sa.Column("run_key", sa.Integer, nullable=False),
        *columns,
        sa.Column("query", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("key", name=f"pk_{table}"),
        sa.ForeignKeyConstraint(["run_key"], ["runs.key"], name=f"fk_{table}_run_key", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.create_index(f"ix_{table}_run_key", table, ["run_key"])


def upgrade() -> None:
    op.add_column("runs", sa.Column("in_use", sa.JSON))
    for table, column in (("runs", "description"), ("stars", "name"), ("stars", "conditions")):
        op.add_column(table, sa.Column(column, sa.Text, nullable=False, server_default=""))
    _create_list("scenarios", sa.Column("name", sa.Text, nullable=False))
    _create_list("questions", sa.Column("kind", sa.String(16), nullable=False))
