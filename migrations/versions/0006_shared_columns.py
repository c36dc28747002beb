"""A run knows which of its problem's columns guests may see, and a question knows whether a guest asked it.

From this revision on, an instance may have layout 3. An earlier release refuses a database of this revision, so it
cannot read such a problem without its periods or its hard limits.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("runs", sa.Column("shared_columns", sa.JSON))
    op.add_column("questions", sa.Column("by_guest", sa.Boolean, nullable=False, server_default=sa.false()))
