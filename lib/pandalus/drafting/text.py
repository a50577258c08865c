"""YAML with a comment beside each guess."""

import json
import re
import textwrap
from dataclasses import dataclass
from typing import Any

_WIDTH = 110
_COMMENTS_AT = 44


@dataclass(frozen=True)
class Guess:
    """A value of a draft, and why it was chosen."""

    value: Any
    why: str


def plain(draft: Any) -> Any:
    """The values alone, as the YAML is read."""
    if isinstance(draft, Guess):
        return plain(draft.value)
    return {key: plain(value) for key, value in draft.items()} if isinstance(draft, dict) else draft


def yaml_lines(draft: dict[str, Any], depth: int = 0) -> list[str]:
    """A mapping as a block. A guess stands on one line."""
    lines = []
    for key, item in draft.items():
        start = f"{'  ' * depth}{_flow(key)}:"
        if isinstance(item, dict):
            lines += [start, *yaml_lines(item, depth + 1)]
        elif isinstance(item, Guess):
            lines.append(f"{start} {_flow(item.value)}".ljust(_COMMENTS_AT) + f"  # guess: {_printable(item.why)}")
        else:
            lines.append(f"{start} {_flow(item)}")
    return lines


def comment(text: str, depth: int = 0) -> list[str]:
    """A paragraph as comment lines."""
    start = f"{'  ' * depth}# "
    return textwrap.wrap(_printable(text), _WIDTH, initial_indent=start, subsequent_indent=f"{start}  ")


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    is_bare = isinstance(value, str) and re.fullmatch(r"([A-Za-z/]|\.\./)[\w ()./-]*(?<! )|[1-9]\d{0,8}|0", value)
    if is_bare and value.lower() not in ("true", "false", "null"):
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
