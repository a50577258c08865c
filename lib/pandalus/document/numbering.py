"""Number a section's headings, figures, tables and equations, and resolve references to them."""

import re
from collections import Counter

from pandalus.document import pandoc
from pandalus.document.blocks import Equation, Figure, Heading, Node, Prose, Section, Table
from pandalus.errors import BuildError, suggestion

_REFERENCE = re.compile(r"(@(?:fig|tbl|eq):\w+)", re.ASCII)
_KINDS = {Figure: ("fig", "Figure"), Table: ("tbl", "Table"), Equation: ("eq", "Equation")}

Targets = dict[str, tuple[str, str]]
"""For each reference, such as ``@fig:bpue``, its words and its anchor."""


def number_section(section: Section, chapter: str) -> Targets:
    """Number the section in place, as chapter ``chapter``; with an empty one, only give it anchors."""
    targets: Targets = {}
    counts: Counter[str] = Counter()
    for block in section.blocks:
        if isinstance(block, Heading):
            counts["heading"] += 1
            if block is section.heading:
                block.level, block.anchor, block.number = 1, section.name, chapter
                continue
            block.level, block.anchor = max(block.level, 2), f"{section.name}-{counts['heading']}"
            if block.level == 2 and chapter:
                counts["section"] += 1
                block.number = f"{chapter}.{counts['section']}"
        elif isinstance(block, Figure | Table | Equation):
            key, word = _KINDS[type(block)]
            counts[key] += 1
            block.number = f"{chapter}.{counts[key]}".lstrip(".")
            block.anchor = f"{key}-{section.name}-{block.name or counts[key]}"
            if block.name and (reference := f"@{key}:{block.name}") in targets:
                raise BuildError(f'{section.name}: two of its {word.lower()}s are named "{block.name}".')
            if block.name:
                targets[reference] = f"{word}\u00a0{block.number}", f"#{block.anchor}"
    resolve(section, targets)
    return targets


def resolve(section: Section, targets: Targets) -> None:
    """Turn the section's references into links, and those in captions into words."""
    for block in section.blocks:
        if isinstance(block, Prose):
            block.node = linked([block.node], targets)[0]
        elif isinstance(block, Figure | Table):
            block.caption = _REFERENCE.sub(lambda found: targets.get(found[0], [found[0]])[0], block.caption)


def linked(nodes: list[Node], targets: Targets) -> list[Node]:
    """With references as links. One to nothing stays as typed, since it may be part of a user's name."""

    def link(node: Node) -> list[Node] | None:
        if node["t"] != "Str":
            return None
        pieces = filter(None, _REFERENCE.split(node["c"]))
        return [pandoc.link(*targets[piece]) if piece in targets else pandoc.word(piece) for piece in pieces]

    return pandoc.rewrite(nodes, link)


def loose_references(section: Section, targets: Targets) -> list[str]:
    """A warning for each reference that points to nothing."""
    texts = [pandoc.plain_text(block.node) for block in section.blocks if isinstance(block, Prose)]
    texts += [block.caption for block in section.blocks if isinstance(block, Figure | Table)]
    loose = dict.fromkeys(_REFERENCE.findall(" ".join(texts)))
    return [f"{section.name}: {found} refers to nothing.{suggestion(found, targets)}" for found in loose]
