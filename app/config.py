"""The options of `elbowroom serve`. Each is also a variable, such as ELBOWROOM_PORT."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from .refusals import CannotStart


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ELBOWROOM_", env_ignore_empty=True, frozen=True)

    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8000, ge=0, le=65535)
    data: Path = Field(default_factory=lambda: platformdirs.user_data_path("elbowroom"))
    workers: int | None = Field(None, ge=1, le=1024)
    database: str | None = None
    scheduler: str | None = None
    public_url: str | None = None
    token: SecretStr | None = None  # No flag, since other users can read a command line

    @field_validator("public_url")
    @classmethod
    def _as_an_origin(cls, text: str | None) -> str | None:
        """As a browser writes it in `Origin`."""
        if text is None:
            return None
        if not re.fullmatch(r"https?://(\[[0-9a-f:.]+\]|[a-z0-9._-]+)(:\d{1,5})?/?", text := text.strip().lower()):
            raise ValueError("must be a scheme and a host with no path, such as https://plans.example.com")
        return text.rstrip("/").removesuffix({"http": ":80", "https": ":443"}[urlsplit(text).scheme])

    @field_validator("token")
    @classmethod
    def _fit_for_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token is None:
            return None
        if not re.fullmatch("[ -~]+", text := token.get_secret_value().strip()):
            raise ValueError("must be printable ASCII, and not blank")
        return SecretStr(text)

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
