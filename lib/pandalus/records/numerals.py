"""Numbers as people type them, with either decimal mark and with thousands separators."""

import math
import re
from collections.abc import Iterable


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _read(text: str, decimal: str) -> float | None:
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    plain = re.sub(rf"[^\deE+{decimal}-]", "", text.replace("−", "-")).replace(decimal, ".")
    return value if math.isfinite(value := float(plain)) else None


def decimal_mark(texts: Iterable[str], usual: str | None) -> str | None:
    """The mark of the numbers that can be read in only one way, if they are enough to go by; else the ``usual``.

    One slip such as "75,17" among "120,500" and its like must not turn thousands into decimals.
    """
    votes, ambiguous = {".": 0, ",": 0}, 0
    for text in texts:
        fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        if len(fits) == 1:
            votes[fits[0]] += 1
        ambiguous += len(fits) == 2 and ("." in text or "," in text)
    mark = max(votes, key=votes.__getitem__)
    return mark if votes[mark] > ambiguous / (1 if usual else 4) else usual


def parse_number(text: str, decimal: str | None) -> float:
    """The value of ``text``. With no known decimal mark, both must give the same value."""
    point, comma = _read(text, "."), _read(text, ",")
    if point is None and comma is None:
        raise ValueError("is not a number")
    if decimal is None and point != comma:
        raise ValueError(
            "could have a decimal mark or a thousands separator; "
            'say which mark is decimal in the mapping, as decimal: "." or decimal: ","'
        )
    value = comma if decimal == "," else point
    if value is None:
        raise ValueError(f'is not a number in a file whose decimal mark is "{decimal}" (a mapping can set "decimal")')
    return value
