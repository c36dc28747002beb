"""Scenarios and stars become options, with the stars' notes. A run remembers its earlier plans in use.

A scenario keeps its key, which links and programs know it by. A star's key moves past all keys of both kinds, so that
a page that was open during the upgrade cannot remove another option than the one that it shows.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_COPY_SCENARIOS = """
    INSERT INTO options (key, run_key, name, query, created_at)
    SELECT key, run_key, name, query, created_at FROM scenarios
"""
_COPY_STARS = """
    INSERT INTO options (key, run_key, name, query, plan_id, approved_plan_id, approved_at, created_at)
    SELECT
        key + :shift,
        run_key,
        name,
        what_if || CASE WHEN what_if <> '' AND conditions <> '' THEN '&' ELSE '' END || conditions,
        plan_id,
        CASE WHEN chosen_at IS NOT NULL THEN plan_id END,
        chosen_at,
        created_at
    FROM stars
"""
_COPY_NOTES = """
    INSERT INTO option_notes (key, option_key, author, text, created_at)
    SELECT key, star_key + :shift, author, text, created_at FROM notes
"""


def upgrade() -> None:
    op.add_column("runs", sa.Column("earlier_in_use", sa.JSON))
    _create_tables()
    connection = op.get_bind()
    shift = max(_largest_key(connection, "scenarios"), _largest_key(connection, "stars"))
    connection.execute(sa.text(_COPY_SCENARIOS))
    connection.execute(sa.text(_COPY_STARS), {"shift": shift})
    connection.execute(sa.text(_COPY_NOTES), {"shift": shift})
    if connection.dialect.name == "postgresql":  # Its sequences do not notice keys that were given.
        for table in ("options", "option_notes"):
            next_key = _largest_key(connection, table) + 1
            connection.execute(sa.text(f"SELECT setval(pg_get_serial_sequence('{table}', 'key'), {next_key}, false)"))
    for table in ("notes", "stars", "scenarios"):
        op.drop_table(table)


def _largest_key(connection: sa.Connection, table: str) -> int:
    return connection.scalar(sa.text(f"SELECT MAX(key) FROM {table}")) or 0


def _create_tables() -> None:
    op.create_table(
        "options",
        sa.Column("key", sa.Integer, nullable=False),
        sa.Column("run_key", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("query", sa.Text, nullable=False),
        sa.Column("plan_id", sa.String(16)),
        sa.Column("approved_plan_id", sa.String(16)),
        sa.Column("approved_at", sa.DateTime),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_options"),
        sa.ForeignKeyConstraint(["run_key"], ["runs.key"], name="fk_options_run_key", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_options_run_key", "options", ["run_key"])
    op.create_table(
        "option_notes",
        sa.Column("key", sa.Integer, nullable=False),
        sa.Column("option_key", sa.Integer, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
        sa.Column("is_earlier", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_option_notes"),
        sa.ForeignKeyConstraint(["option_key"], ["options.key"], name="fk_option_notes_option_key", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_option_notes_option_key", "option_notes", ["option_key"])
