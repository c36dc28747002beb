"""The tables as queries see them. Only migrations create or change them; a test checks that the two agree.

An upload has instances, an instance has runs, and all else belongs to a run and is deleted with it. Keys only grow,
also in SQLite (`sqlite_autoincrement`), so they give the order of creation, and a deleted run's key never comes to
mean another run in a cache or a queue. `codec.py` has the layouts of the binary columns.
"""

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def _run_key() -> sa.Column:
    """The first half of the primary key, in a table whose rows have names within their run."""
    return sa.Column("run_key", sa.Integer, sa.ForeignKey("runs.key", ondelete="CASCADE"), primary_key=True)


# The file as it came, so that it can be read again in another way.
uploads = sa.Table(
    "uploads",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("filename", sa.Text, nullable=False),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

instances = sa.Table(
    "instances",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("upload_id", sa.String(32), sa.ForeignKey("uploads.id"), index=True),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("reading", sa.JSON, nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
    sa.Column("layout", sa.Integer, nullable=False, server_default="1"),
    sa.Column("lineage", sa.String(48), nullable=False, server_default="", index=True),  # See `lineages.py`.
    sa.Column("is_listed", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("as_read", sa.LargeBinary),  # The file's problem, where `data` has changes by hand or another plan in use
)

# `id` is the secret in a run's link and can be replaced, so other tables refer to `key`.
runs = sa.Table(
    "runs",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("instance_id", sa.String(32), sa.ForeignKey("instances.id"), nullable=False, index=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("status", sa.String(16), nullable=False, index=True),
    sa.Column("error", sa.Text),
    sa.Column("version", sa.String(32), nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("ledger", sa.JSON, nullable=False),
    sa.Column("description", sa.Text, nullable=False, server_default=""),
    sa.Column("in_use", sa.JSON),  # Each job's agents from 0, in place of the instance's own plan in use
    sa.Column("earlier_in_use", sa.JSON),  # What `in_use` was before each change, oldest first
    sa.Column("shared_columns", sa.JSON),  # The headings that guests may see, of the `jobs` and of the `agents`
    sa.Column("goals", sa.Text),  # In place of the instance's own goals
    sqlite_autoincrement=True,
)

heaps = sa.Table(
    "heaps",
    metadata,
    _run_key(),
    sa.Column("name", sa.String(32), primary_key=True),
    sa.Column("entries", sa.LargeBinary, nullable=False),
)

# Plans whose address has to last although they may be in no heap.
saved_plans = sa.Table(
    "saved_plans",
    metadata,
    _run_key(),
    sa.Column("plan_id", sa.String(16), primary_key=True),
    sa.Column("entry", sa.LargeBinary, nullable=False),
)

# What a search has worked out: a question's explanation, or the state of a study. `guest_bytes` counts towards a quota.
answers = sa.Table(
    "answers",
    metadata,
    _run_key(),
    sa.Column("name", sa.String(64), primary_key=True),
    sa.Column("guest_bytes", sa.Integer, nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# A scenario has no `plan_id`. `options.py` explains the two kinds.
options = sa.Table(
    "options",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("run_key", sa.Integer, sa.ForeignKey("runs.key", ondelete="CASCADE"), nullable=False, index=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("query", sa.Text, nullable=False),
    sa.Column("plan_id", sa.String(16)),
    sa.Column("approved_plan_id", sa.String(16)),
    sa.Column("approved_at", sa.DateTime),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sqlite_autoincrement=True,
)

option_notes = sa.Table(
    "option_notes",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("option_key", sa.Integer, sa.ForeignKey("options.key", ondelete="CASCADE"), nullable=False, index=True),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("text", sa.Text, nullable=False),
    sa.Column("is_earlier", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sqlite_autoincrement=True,
)

questions = sa.Table(
    "questions",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("run_key", sa.Integer, sa.ForeignKey("runs.key", ondelete="CASCADE"), nullable=False, index=True),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("query", sa.Text, nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sa.Column("by_guest", sa.Boolean, nullable=False, server_default=sa.false()),
    sqlite_autoincrement=True,
)

# A draw outlives its run, so that deleting a run does not lower the count of a problem's draws.
draws = sa.Table(
    "draws",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("lineage", sa.String(48), nullable=False, index=True),
    sa.Column("instance_id", sa.String(32), nullable=False),  # It may have been deleted since.
    sa.Column("query", sa.Text, nullable=False),
    sa.Column("seed", sa.Text, nullable=False),
    sa.Column("priority", sa.Text),
    sa.Column("plan_id", sa.String(16)),
    sa.Column("by_guest", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("created_at", sa.DateTime, nullable=False),
    sqlite_autoincrement=True,
)

# What people were last told about a problem. It belongs to the run that published last. See `publications.py`.
publications = sa.Table(
    "publications",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("lineage", sa.String(48), nullable=False, unique=True),
    sa.Column("run_key", sa.Integer, sa.ForeignKey("runs.key", ondelete="CASCADE"), nullable=False, index=True),
    sa.Column("number", sa.Integer, nullable=False),  # How many times the problem has been published
    sa.Column("published_at", sa.DateTime, nullable=False),
    sa.Column("source", sa.JSON, nullable=False),  # Which plan it is, under which query
    sa.Column("results", sa.JSON, nullable=False),
    sqlite_autoincrement=True,
)

private_links = sa.Table(
    "private_links",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column(
        "publication_key", sa.Integer, sa.ForeignKey("publications.key", ondelete="CASCADE"), nullable=False, index=True
    ),
    sa.Column("side", sa.String(8), nullable=False),  # Whether it is a job's or an agent's
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("secret", sa.String(32), unique=True),  # None while the link is withdrawn
    sa.Column("page", sa.JSON, nullable=False),  # All that the link shows
    sqlite_autoincrement=True,
)
