"""Dates as people type them. Where the order of their parts is in doubt, it is never guessed."""

import re
from collections.abc import Callable, Iterable
from datetime import date

_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august", "september"]
_MONTHS += ["october", "november", "december"]
_TIME = r"(?:[ T:]\s*\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d)){_TIME}", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d){_TIME}", re.ASCII)
_DAY_THEN_NAME = re.compile(rf"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{{3,9}})[-/., ]*(?P<year>\d{{4}}|\d\d){_TIME}", re.I)
_NAME_THEN_DAY = re.compile(rf"(?P<month>[a-z]{{3,9}})[-/. ]+(?P<day>\d\d?)[-/., ]+(?P<year>\d{{4}}|\d\d){_TIME}", re.I)
_IN_DOUBT = 'could have the day or the month first; say which in the mapping, as "dates: day_first" or "month_first"'


def is_stamp(header: str) -> bool:
    """Whether a folded header names when a row was typed or exported, which says nothing of the fishing."""
    return bool(re.search(r"enter|entry|edit|update|modif|creat|load|calc|audit|export|extract", header))


def date_parser(part: str, cells: Iterable[str], order: str | None, *, as_label: bool) -> Callable[[str], object]:
    """A function from a cell to its ``part``: "year", "month", "day" or "date". It gives None for what is no date.

    Without an ``order``, the column's own dates must settle it. A day that is only a label needs none.
    """
    order = order or _order(cells)

    def parse(text: str) -> object:
        if not (readings := _readings(text, order)):
            return None
        if order == "unsure":
            raise ValueError('could have the year first; say "dates: year_first", "day_first" or "month_first"')
        whole = part == "date" or (part == "day" and as_label)
        parts = {one.isoformat() if whole else getattr(one, part) for one in readings}
        if len(parts) > 1 and not (as_label and part == "day"):
            raise ValueError(_IN_DOUBT)
        return None if len(parts) > 1 else str(parts.pop()) if as_label else parts.pop()

    return parse


def _order(cells: Iterable[str]) -> str | None:
    orders, stored, short = set(), [], []
    for text in (cell.strip() for cell in cells):
        if found := _YEAR_LAST.fullmatch(text):
            short.append(found.group(1, 3, 4))
            orders |= {order for order, n in [("day_first", found[1]), ("month_first", found[3])] if int(n) > 12}
        elif (found := _YEAR_FIRST.fullmatch(text)) and found[3]:
            stored.append(int(found[3]))
    # Such as 21-06-13: records have more days than years.
    if short and all(len(first + month + last) == 6 and month <= "12" and last <= "31" for first, month, last in short):
        firsts, _, lasts = map(set, zip(*short, strict=True))
        if len(lasts) > 2 * len(firsts):
            return "unsure"
    # A spreadsheet set for the other order turns the dates that it can into wrong ones, and leaves the rest as text.
    if orders and stored and max(stored) <= 12:
        return "swapped"
    return orders.pop() if len(orders) == 1 else None


def _readings(text: str, order: str | None) -> list[date]:
    """Each date that the text could be."""
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
        readings = [(year, month, day), (year, day, month)][: 1 + (order == "swapped")]
    elif order == "year_first" and (found := _YEAR_LAST.fullmatch(text)):
        readings = [(_year(found[1]), int(found[3]), int(found[4]))]
    elif found := _YEAR_LAST.fullmatch(text):
        both = {"day_first": (int(found[3]), int(found[1])), "month_first": (int(found[1]), int(found[3]))}
        readings = [(_year(found[4]), *one) for name, one in both.items() if order not in both or order == name]
    elif found := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
        months = [n for n, name in enumerate(_MONTHS, start=1) if name.startswith(found["month"].lower())]
        readings = [(_year(found["year"]), month, int(found["day"])) for month in months]
    else:
        return []
    return [one for reading in readings if (one := _date(*reading))]


def _year(text: str) -> int:
    return int(text) + (0 if len(text) == 4 else 2000 if int(text) < 50 else 1900)


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
