"""The options of `elbowroom serve`. Each is also a variable, such as ELBOWROOM_PORT."""

from pathlib import Path
from typing import Any

import platformdirs
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from .refusals import CannotStart


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ELBOWROOM_", env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    data: Path = Field(default_factory=lambda: platformdirs.user_data_path("elbowroom"))
    workers: int | None = Field(None, ge=1, le=1024)
    database: str | None = None
    scheduler: str | None = None

    @classmethod
    def resolve(cls, **given: Any) -> "Config":
        """Options that are `None` come from the environment, or else from the defaults."""
        try:
            return cls(**{name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            problems = (f"{each['loc'][0]}: {each['msg'].removeprefix('Value error, ')}." for each in error.errors())
            raise CannotStart(" ".join(problems)) from None

    @property
    def database_url(self) -> str:
        return self.database or f"sqlite:///{self.data.expanduser().resolve() / 'elbowroom.db'}"
