"""What a notebook puts in the report."""

from pandalus.chapter.chapter import Chapter
from pandalus.chapter.key_figures import KeyFigure
from pandalus.chapter.tables import Column

__all__ = ["Chapter", "Column", "KeyFigure"]
