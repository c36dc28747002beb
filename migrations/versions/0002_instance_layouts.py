"""Instances get a layout number, since they may now hold limits and rules that the first release would not see."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("instances", sa.Column("layout", sa.Integer, nullable=False, server_default="1"))
