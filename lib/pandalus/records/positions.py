"""Latitudes and longitudes, however an export writes them, as decimal degrees east and north."""

import re

import numpy as np
import pandas as pd

from pandalus.errors import InputError
from pandalus.records.source import Positions

_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW])?\s*([-−])?{_PART}(?:(?:\s*[°º˚d:]\s*|\s+){_PART}(?:(?:\s*['′’:]\s*|\s+){_PART})?)?\s*[°º˚'′’\"″]*\s*([NSEW])?",
    re.IGNORECASE,
)
_LONGEST_TOW = {"lat": 2, "lon": 6}
"""In degrees."""
_APART = (
    'these are too far apart to be a start and an end; list a mark for no data under "missing", '
    'and for degrees and minutes say "positions: {minutes: columns}"'
)


def parse_degrees(text: str) -> float | None:
    """Of such as "57°30.5' N" or "134 39 00 W". None for a plain number, or for what is no position."""
    if not (found := _DEGREES.fullmatch(text)) or text.lstrip("-−") == found[3]:
        return None
    degrees, minutes, seconds = (float(part.replace(",", ".")) if part else 0.0 for part in found.group(3, 4, 5))
    if max(minutes, seconds) >= 60:
        raise ValueError("has 60 or more minutes or seconds")
    is_negative = found[2] or (found[1] or found[6] or "").upper() in ("S", "W")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def position(name: str, parts: list[pd.Series], form: Positions) -> tuple[pd.Series, pd.Series]:
    """One coordinate from its columns, such as a tow's start and end; and what is wrong with each row, or ""."""
    if form.minutes == "packed":
        parts = [one for part in parts for one in (np.copysign(part.abs() // 100, part), part.abs() % 100)]
    wrong = pd.Series("", parts[0].index)
    if form.minutes:
        if len(parts) % 2:
            raise InputError(f'positions: with "minutes: columns", "{name}" is a list of degrees and then minutes.')
        wrong[pd.concat(parts[1::2], axis=1).abs().ge(60).any(axis=1)] = "there are 60 or more minutes"
        pairs = zip(parts[::2], parts[1::2], strict=True)
        parts = [np.copysign(degrees.abs() + minutes.abs() / 60, degrees) for degrees, minutes in pairs]
    if name == "lon" and form.west:
        parts = [-part.abs() for part in parts]
    if len(parts) == 1:
        return parts[0], wrong
    ends = pd.concat(parts, axis=1)
    if name == "lon" and not form.epsg:  # a tow may cross the date line
        start = ends.bfill(axis=1).iloc[:, 0]
        ends -= 360 * (ends.sub(start, axis=0) / 360).round()
    if not form.epsg:
        wrong[ends.max(axis=1) - ends.min(axis=1) > _LONGEST_TOW[name]] = _APART
    return ends.mean(axis=1), wrong


def unproject(east: pd.Series, north: pd.Series, form: Positions) -> tuple[pd.Series, pd.Series]:
    """Longitude and latitude from coordinates in the system that ``form.epsg`` names."""
    import pyproj

    try:
        system = pyproj.CRS.from_epsg(form.epsg or 4326)
    except pyproj.exceptions.CRSError:
        raise InputError(f"positions: {form.epsg} is not a known EPSG code.") from None
    scale = 1000 / system.axis_info[0].unit_conversion_factor if form.km else 1
    lon, lat = pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform(east * scale, north * scale)
    return pd.Series(lon, east.index), pd.Series(lat, east.index)
