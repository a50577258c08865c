"""The report as one web page, which holds its own figures, styles and mathematics font."""

import base64
import io
import logging
import re
from html import escape
from importlib.util import find_spec
from pathlib import Path

from fontTools import subset
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell, new_notebook, new_raw_cell

from pandalus.document import pandoc
from pandalus.document.blocks import (
    Block,
    Code,
    Document,
    Equation,
    Figure,
    Heading,
    Node,
    Notice,
    Prose,
    Section,
    Table,
)
from pandalus.document.html_table import html_table

_TEMPLATES = Path(__file__).parent / "templates"
_CODE_HERE = "<!--code-->"


def write_html(document: Document, folder: Path) -> None:
    """Write ``index.html`` into the build folder."""
    nodes: list[Node] = []
    code: list[str] = []
    for section in [document.summary, *document.sections]:
        nodes.append(_html(_open(section)))
        for block in _join_code(section.blocks):
            nodes += _nodes(block, folder)
            if isinstance(block, Code):
                code.append(block.source)
        nodes.append(_html("</section>"))
    body = pandoc.write(nodes, "--to", "html5", "--mathml")
    # Browsers leave no space between "log" and its argument.
    body = re.sub(r"<mo>(&#8289;|\u2061)</mo>", r'<mo rspace="0.17em">\1</mo>', body)

    notebook = new_notebook(metadata={"language_info": {"name": "python"}})
    for text, source in zip(body.split(_CODE_HERE), [*code, None], strict=True):
        notebook.cells.append(new_raw_cell(text, metadata={"raw_mimetype": "text/html"}))
        if source is not None:
            notebook.cells.append(new_code_cell(source))
    resources = {
        "document": document,
        "contents": [
            block
            for section in [document.summary, *document.sections]
            for block in section.blocks
            if isinstance(block, Heading) and block.level <= 2
        ],
        "style": (_TEMPLATES / "report.css").read_text(encoding="utf-8"),
        "logo": _embedded(document.front.logo_in(folder)) if document.front.logo else "",
        "math_font": _math_font(body),
    }
    exporter = HTMLExporter(template_file="report.html.j2", extra_template_paths=[str(_TEMPLATES)])
    page, _ = exporter.from_notebook_node(notebook, resources)
    (folder / "index.html").write_text(page, encoding="utf-8")


def _html(text: str) -> Node:
    return pandoc.raw("html", text)


def _open(section: Section) -> str:
    return "<section>" + '<p class="simulated"><span>Simulated data</span></p>' * section.simulated


def _join_code(blocks: list[Block]) -> list[Block]:
    """Cells that put nothing in the report fold away together with the next."""
    joined: list[Block] = []
    for block in blocks:
        if isinstance(block, Code) and joined and isinstance(last := joined[-1], Code):
            joined[-1] = Code(f"{last.source}\n\n{block.source}")
        else:
            joined.append(block)
    return joined


def _nodes(block: Block, folder: Path) -> list[Node]:
    match block:
        case Prose():
            return [block.node]
        case Code():
            return [_html(_CODE_HERE)]
        case Notice():
            return [_html(f'<p class="notice">{escape(block.text)}</p>')]
        case Heading():
            tag = f"h{min(block.level + 1, 6)}"
            number = f'<span class="count">{block.number}</span> ' if block.number else ""
            return [_html(f'<{tag} id="{block.anchor}">{number}{escape(block.text)}</{tag}>')]
        case Equation():
            return [
                _html(f'<div class="equation" id="{block.anchor}">'),
                pandoc.paragraph([pandoc.display_math(block.tex)]),
                _html(f"<span>({block.number})</span></div>"),
            ]
        case Figure():
            image = f'<img src="{_embedded(folder / block.path)}" alt="{escape(block.alt)}">'
            return [_html(f'<figure id="{block.anchor}">{image}{_caption("Figure", block)}</figure>')]
        case Table():
            table = html_table(block.headings, block.groups, block.numeric, block.rows)
            link = f'<a class="csv" href="{block.path}" download>Table {block.number} as CSV</a>'
            inside = f'{_caption("Table", block)}<div class="scroll" tabindex="0">{table}</div>{link}'
            return [_html(f'<figure id="{block.anchor}">{inside}</figure>')]


def _embedded(picture: Path) -> str:
    kind = {".svg": "svg+xml", ".png": "png", ".jpg": "jpeg"}[picture.suffix]
    return f"data:image/{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"


def _caption(word: str, block: Figure | Table) -> str:
    return f"<figcaption><b>{word} {block.number}.</b> {escape(block.caption)}</figcaption>"


def _math_font(body: str) -> str:
    """STIX Two Math, cut down to this page's symbols: not every system has a font that MathML can use."""
    spec = find_spec("ziamath")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("ziamath, which holds the mathematics font, is not installed.")
    used = "".join(re.findall(r"<math.*?</math>", body, re.DOTALL))
    options = subset.Options(flavor="woff", layout_features=["*"], name_IDs=["*"])
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    whole = (Path(spec.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf").read_bytes()
    font = subset.load_font(io.BytesIO(whole), options)
    subsetter = subset.Subsetter(options)
    # A browser swaps single letters for their italic forms, and draws roots that the text does not hold.
    italics = [*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E]
    subsetter.populate(text=used + "√<>", unicodes=italics)
    subsetter.subset(font)
    packed = io.BytesIO()
    subset.save_font(font, packed, options)
    return base64.b64encode(packed.getvalue()).decode()
