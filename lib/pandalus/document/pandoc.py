"""Pandoc, which reads Markdown and writes prose and mathematics in each format."""

import json
import subprocess
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import pypandoc

from pandalus.document.blocks import Node
from pandalus.errors import BuildError

# Close to what JupyterLab shows, less every way of passing raw markup through.
_MARKDOWN = (
    "markdown_strict+tex_math_dollars+pipe_tables+backtick_code_blocks+smart"
    "+intraword_underscores+all_symbols_escapable+lists_without_preceding_blankline-raw_html"
)
_BREAK = "pandaluscellbreak"


def run(text: str, *arguments: str) -> str:
    """Pandoc's output. A warning, such as an equation that it cannot read, stops the build."""
    command = [pypandoc.get_pandoc_path(), "--fail-if-warnings", "--wrap=none", *arguments]
    done = subprocess.run(command, input=text.encode(), capture_output=True, check=False)
    if done.returncode:
        raise BuildError(f"The text could not be typeset:\n{done.stderr.decode().strip()[:1500]}")
    return done.stdout.decode().replace("\r\n", "\n")


def read_markdown(sources: Sequence[str]) -> list[list[Node]]:
    """The blocks of each source. Pandoc is slow to start, so it reads them all in one go."""
    tree = json.loads(run(f"\n\n{_BREAK}\n\n".join(sources), "--from", _MARKDOWN, "--to", "json"))
    parts: list[list[Node]] = [[]]
    for node in tree["blocks"]:
        if node == paragraph([word(_BREAK)]):
            parts.append([])
        else:
            parts[-1].append(node)
    if sources and len(parts) != len(sources):  # an unclosed fence in one swallowed the next
        return [read_markdown([source.replace(_BREAK, "")])[0] for source in sources]
    return parts[: len(sources)]


def write(nodes: Sequence[Node], *arguments: str, meta: Node | None = None) -> str:
    """Blocks in the format that the arguments name."""
    tree = {"pandoc-api-version": _api_version(), "meta": meta or {}, "blocks": nodes}
    return run(json.dumps(tree), "--from", "json", *arguments)


@cache
def _api_version() -> list[int]:
    return json.loads(run("", "--from", "markdown", "--to", "json"))["pandoc-api-version"]


def rewrite(tree: Any, change: Callable[[Node], list[Node] | None]) -> Any:
    """A copy in which each element that ``change`` answers for is replaced by its answer."""
    if isinstance(tree, dict):
        return {key: rewrite(value, change) for key, value in tree.items()}
    if not isinstance(tree, list):
        return tree
    items: list[Any] = []
    for item in tree:
        changed = change(item) if isinstance(item, dict) and "t" in item else None
        items.extend([rewrite(item, change)] if changed is None else changed)
    return items


def plain_text(tree: Any) -> str:
    """The words of a tree, without their formatting."""
    if isinstance(tree, list):
        return "".join(plain_text(item) for item in tree)
    if not isinstance(tree, dict):
        return ""
    if tree["t"] in ("Space", "SoftBreak", "LineBreak"):
        return " "
    if tree["t"] in ("Math", "Code"):
        return tree["c"][1]
    return tree["c"] if tree["t"] == "Str" else plain_text(tree.get("c"))


def word(text: str) -> Node:
    return {"t": "Str", "c": text}


def words(text: str) -> list[Node]:
    """Plain text, whatever characters it holds."""
    return [node for one in text.split() for node in (word(one), {"t": "Space"})][:-1]


def paragraph(inlines: list[Node]) -> Node:
    return {"t": "Para", "c": inlines}


def lead_in(style: str, inlines: list[Node]) -> list[Node]:
    """``Strong`` or ``Emph`` words that open a paragraph."""
    return [{"t": style, "c": inlines}, {"t": "Space"}]


def bullets(items: Sequence[list[Node]]) -> Node:
    return {"t": "BulletList", "c": [[paragraph(item)] for item in items]}


def link(text: str, target: str) -> Node:
    return {"t": "Link", "c": [["", [], []], [word(text)], [target, ""]]}


def display_math(tex: str) -> Node:
    return {"t": "Math", "c": [{"t": "DisplayMath"}, tex]}


def raw(language: str, text: str, *, inline: bool = False) -> Node:
    return {"t": "RawInline" if inline else "RawBlock", "c": [language, text]}
