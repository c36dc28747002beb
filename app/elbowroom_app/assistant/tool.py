"""A tool: what an assistant is told of it, and how a call is checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.model.errors import InputError, quoted
from elbowroom_app.assistant.bounds import within_bounds

Reply = dict[str, Any]
Context = TypeVar("Context")


class Arguments(BaseModel):
    """A tool's arguments. Their descriptions are its schema."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


@dataclass(frozen=True)
class Tool(Generic[Context]):
    name: str
    description: str
    arguments: type[Arguments]
    work: Callable[[Context, Any], Reply]
    is_read_only: bool = True
    reply_schema: dict[str, Any] | None = None

    @property
    def schema(self) -> dict[str, Any]:
        """Without the titles and the alternatives of null that pydantic adds, which teach nothing."""
        schema = self.arguments.model_json_schema()
        del schema["title"]
        for described in schema["properties"].values():
            described.pop("title", None)
            if described.get("default", "") is None:
                del described["default"]
            kinds = [kind for kind in described.get("anyOf", ()) if kind != {"type": "null"}]
            if len(kinds) == 1:
                del described["anyOf"]
                described.update(kinds[0])
        return schema

    def __call__(self, context: Context, given: Mapping[str, Any]) -> Reply:
        return within_bounds(self.work(context, self._checked(given)))

    def _checked(self, given: Mapping[str, Any]) -> Arguments:
        """Some assistants send null for what they leave out."""
        try:
            return self.arguments.model_validate({name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            faults = [self._fault(each["loc"], each["type"], each["msg"]) for each in error.errors()]
            raise InputError(*dict.fromkeys(faults)) from None

    def _fault(self, place: tuple[int | str, ...], kind: str, message: str) -> str:
        fields = self.arguments.model_fields
        name = str(place[0]) if place else ""
        if name not in fields:
            return f"{self.name} has no argument {quoted(name)}. Its arguments are {', '.join(fields)}."
        if kind == "missing":
            return f"{self.name} needs the argument {name}. {fields[name].description or ''}".strip()
        return f"The argument {name} is refused. {message}."


def tool_named(name: str, tools: Mapping[str, Tool[Context]]) -> Tool[Context]:
    if name not in tools:
        raise InputError(f"There is no tool {quoted(name)}.{nearest_hint(name, tools)} There are {', '.join(tools)}.")
    return tools[name]
