"""A run may have goals of its own, draws are recorded, and a plan can be published with private links."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("runs", sa.Column("goals", sa.Text))
    _create_draws()
    _create_publications()
    _create_private_links()


def _create_draws() -> None:
    op.create_table(
        "draws",
        sa.Column("key", sa.Integer, nullable=False),
        sa.Column("lineage", sa.String(48), nullable=False),
        sa.Column("instance_id", sa.String(32), nullable=False),
        sa.Column("query", sa.Text, nullable=False),
        sa.Column("seed", sa.Text, nullable=False),
        sa.Column("priority", sa.Text),
        sa.Column("plan_id", sa.String(16)),
        sa.Column("by_guest", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_draws"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_draws_lineage", "draws", ["lineage"])


def _create_publications() -> None:
    op.create_table(
        "publications",
        sa.Column("key", sa.Integer, nullable=False),
        sa.Column("lineage", sa.String(48), nullable=False),
        sa.Column("run_key", sa.Integer, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("published_at", sa.DateTime, nullable=False),
        sa.Column("source", sa.JSON, nullable=False),
        sa.Column("results", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_publications"),
        sa.UniqueConstraint("lineage", name="uq_publications_lineage"),
        sa.ForeignKeyConstraint(["run_key"], ["runs.key"], name="fk_publications_run_key", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_publications_run_key", "publications", ["run_key"])


def _create_private_links() -> None:
    op.create_table(
        "private_links",
        sa.Column("key", sa.Integer, nullable=False),
        sa.Column("publication_key", sa.Integer, nullable=False),
        sa.Column("side", sa.String(8), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("secret", sa.String(32)),
        sa.Column("page", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_private_links"),
        sa.UniqueConstraint("secret", name="uq_private_links_secret"),
        sa.ForeignKeyConstraint(
            ["publication_key"], ["publications.key"], name="fk_private_links_publication_key", ondelete="CASCADE"
        ),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_private_links_publication_key", "private_links", ["publication_key"])
