"""Join the sections into one document, with its first page, and write it in each format."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pandalus import prose
from pandalus.document import pandoc
from pandalus.document.blocks import SIMULATED_NOTICE, Block, Document, Front, Heading, Node, Notice, Prose, Section
from pandalus.document.html import write_html
from pandalus.document.notebook import markdown_blocks
from pandalus.document.numbering import Targets, linked, loose_references, number_section
from pandalus.document.pdf import write_pdf
from pandalus.document.word import write_word

_WRITERS = {"html": write_html, "pdf": write_pdf, "docx": write_word}


def assemble(front: Front, chapters: Sequence[Section], warn: Callable[[str], None]) -> Document:
    """The report made of these chapters, in this order, between the author's introduction and discussion."""
    simulated = [chapter.simulated for chapter in chapters]
    summary = Section("summary", [Heading(1, "Summary", "summary")], simulated=any(simulated))
    summary.blocks += [Notice(SIMULATED_NOTICE)] * all(simulated)
    leads, cautions = [], []
    for position, chapter in enumerate(chapters, start=1):
        targets = number_section(chapter, str(position))
        for warning in loose_references(chapter, targets):
            warn(warning)
        label = f"{chapter.heading.text}{' (simulated)' * (chapter.simulated and not all(simulated))}"
        leads.append((not chapter.gives_advice, _item(label, chapter, " ".join(chapter.findings[:1]), targets)))
        cautions += [(one["status"], _item(label, chapter, one["detail"], targets)) for one in chapter.checks]
    summary.blocks += [Prose(pandoc.paragraph(lead)) for _, lead in sorted(leads, key=lambda pair: pair[0])]
    for status, noun in [("fail", "failed check"), ("warn", "warning")]:
        if items := [item for found, item in cautions if found == status]:
            summary.blocks += [
                Heading(2, prose.count(len(items), noun), f"summary-{status}"),
                Prose(pandoc.bullets(items)),
            ]
    sections = [*_own_words("Introduction", front.introduction), *chapters, *_own_words("Discussion", front.discussion)]
    return Document(front, summary, sections)


def write_documents(document: Document, folder: Path, formats: Sequence[str]) -> None:
    """Side by side, since each spends most of its time in pandoc or Typst."""
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: _WRITERS[name](document, folder), formats))


def _item(label: str, chapter: Section, text: str, targets: Targets) -> list[Node]:
    lead = pandoc.lead_in("Strong", [pandoc.link(f"{label}.", f"#{chapter.heading.anchor}")])
    return lead + linked(pandoc.words(text), targets)


def _own_words(title: str, markdown: str) -> list[Section]:
    if not markdown.strip():
        return []
    blocks: list[Block] = markdown_blocks(pandoc.read_markdown([markdown])[0])
    if not (blocks and isinstance(blocks[0], Heading) and blocks[0].level == 1):
        blocks.insert(0, Heading(1, title))
    section = Section(title.lower(), blocks)
    number_section(section, "")
    return [section]
