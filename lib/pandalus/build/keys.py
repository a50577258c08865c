"""Check a report file's keys against their models, and word the faults for its author."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from pandalus.errors import suggestion
from pandalus.parameters import Keys
from pandalus.records.source import Source

Model = TypeVar("Model", bound=Keys)


def validate(model: type[Model], values: dict[str, Any], under: str) -> tuple[Model | None, list[str]]:
    """The model filled from ``values``, or None with the faults."""
    try:
        return model.model_validate(values), []
    except ValidationError as failure:
        return None, list(dict.fromkeys(_fault(model, error, under) for error in failure.errors()))


def unknown(key: object, under: str, known: Iterable[str]) -> str:
    """The fault of a key that means nothing there."""
    return f'unknown key "{key}"{f" under {under}" if under else ""}.{suggestion(key, known)}'


def input_keys(model: type[Keys]) -> list[str]:
    """A chapter's keys that name records."""
    return [key for key, field in model.model_fields.items() if Source in nested_models(field.annotation)]


def nested_models(annotation: Any) -> Iterator[type[Keys]]:
    """The mappings of keys that a type holds."""
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        yield annotation
    for argument in get_args(annotation):
        yield from nested_models(argument)


def _fault(model: type[Keys], error: Any, under: str) -> str:
    # Positions in lists and pydantic's names for the arms of a union mean nothing to the author.
    place = [part for part in error["loc"] if isinstance(part, str) and "[" not in part]
    path = ".".join(filter(None, [under, *place]))
    parent = ".".join(filter(None, [under, *place[:-1]]))
    if error["type"] == "extra_forbidden":
        for part in place[:-1]:
            if part in model.model_fields:
                model = next(nested_models(model.model_fields[part].annotation), model)
        return unknown(place[-1], parent, [field.alias or key for key, field in model.model_fields.items()])
    if error["type"] == "missing" and isinstance(error["loc"][-1], str):
        return f'{parent or "the report"} needs the key "{place[-1]}".'
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    message = message.replace("valid dictionary", "mapping").split(" or instance of")[0].split(", unable")[0]
    value = error["input"]
    is_plain = isinstance(value, str | int | float) and error["type"] != "value_error"
    return f"{path}: {message[:1].lower()}{message[1:]}{f', not {value!r}' if is_plain else ''}."
