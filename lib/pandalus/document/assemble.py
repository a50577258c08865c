"""Join the executed notebooks into one document, with its summary."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pandalus.document import pandoc
from pandalus.document.blocks import SIMULATED_NOTICE, Block, Document, Front, Heading, Notice, Prose, Section
from pandalus.document.notebook import read_section
from pandalus.document.numbering import Targets, linked, loose_references, number_section


def assemble(front: Front, notebooks: Mapping[str, Path], warn: Callable[[str], None]) -> Document:
    """The report made of these executed notebooks, by chapter name and in this order."""
    chapters = [read_section(name, path) for name, path in notebooks.items()]
    summary = Section("summary", [Heading(1, "Summary", "summary")])
    summary.simulated = any(chapter.simulated for chapter in chapters)
    if all(chapter.simulated for chapter in chapters):
        summary.blocks.append(Notice(SIMULATED_NOTICE))
    for position, chapter in enumerate(chapters, start=1):
        targets = number_section(chapter, str(position))
        for warning in loose_references(chapter, targets):
            warn(warning)
        summary.blocks += _in_brief(chapter, targets)
    return Document(front, summary, chapters)


def _in_brief(chapter: Section, targets: Targets) -> list[Block]:
    """The chapter's first finding, and each check that did not pass."""
    heading = chapter.heading
    title = f"{heading.number}\u00a0{heading.text}{' (simulated)' * chapter.simulated}."
    lead = pandoc.lead_in("Strong", [pandoc.link(title, heading.anchor)])
    nodes = [pandoc.paragraph(lead + pandoc.words(" ".join(chapter.findings[:1])))]
    items = [
        pandoc.lead_in("Emph", pandoc.words(words)) + pandoc.words(check["detail"])
        for status, words in [("fail", "Failed check:"), ("warn", "Warning:")]
        for check in chapter.checks
        if check["status"] == status
    ]
    if items:
        nodes.append(pandoc.bullets(items))
    return [Prose(node) for node in linked(nodes, targets)]
