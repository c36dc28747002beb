"""Backing up needs no running service."""

from pathlib import Path

from elbowroom_app.services.config import Config
from elbowroom_app.storage import backup


def back_up(config: Config, destination: Path, overwrite: bool) -> tuple[Path, int]:
    """The copy, and how many runs it holds."""
    return backup.back_up(config.database_url, destination, overwrite)
