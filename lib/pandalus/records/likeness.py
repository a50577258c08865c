"""How like a file's header is to a wanted column, going by the words and abbreviations that agencies use."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

LIKELY = 0.5
"""The least likeness that is worth suggesting."""


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {spelling: word for word, others in spellings.items() for spelling in [word, *others.split()]}


_WORDS = _by_spelling(
    {
        "angler": "angl",
        "assemblage": "assemb",
        "average": "avg ave mean",
        "catch": "cat caught capture",
        "count": "cnt",
        "depth": "dep prof profondeur",
        "distance": "dist",
        "duration": "dur duree",
        "effort": "eff",
        "female": "fem",
        "frequency": "freq",
        "harvest": "harv harvested",
        "large": "lrg",
        "lat": "latitude",
        "length": "len lngt lgth lng longueur",
        "lon": "long longitude",
        "month": "mon mo mois",
        "number": "no num nr nbr n nb",
        "released": "rel",
        "sample": "samp",
        "species": "sp spp spec espece",
        "start": "shoot begin beg",
        "station": "stn sta st",
        "stratum": "strata strat strate",
        "total": "tot all",
        "vessel": "ship boat navire",
        "weight": "wt wgt wght poids",
        "year": "yr yyyy annee",
    }
)
_UNITS = [
    _by_spelling(
        {
            "kg": "kgs kilo kilos kilograms",
            "g": "gram grams",
            "t": "mt tonne tonnes",
            "lb": "lbs pound pounds",
            "oz": "",
        }
    ),
    _by_spelling(
        {
            "mm": "",
            "cm": "",
            "m": "meters metres",
            "km": "",
            "in": "inches",
            "ft": "feet",
            "fathom": "fathoms fm",
            "nmi": "nm",
        }
    ),
    _by_spelling({"km2": "sqkm", "m2": "sqm", "ha": "hectares", "nmi2": "nm2 sqnm"}),
    _by_spelling({"h": "hr hrs hour hours", "min": "mins minutes", "s": "sec seconds"}),
    _by_spelling({"proportion": "", "percent": "pct"}),
]
_ANY_UNIT = {spelling: unit for units in _UNITS for spelling, unit in units.items()}
_OTHER_NAMES = {
    "angler days": "angldays, effort",
    "area": "port, district, subarea, location",
    "area km2": "stratum area, size",
    "catch": "landing, harvest, total weight, weight, yield, removal, lb, count, density, wtcpue",
    "catch kg": "catch weight, total weight, weight, landing, biomass, kg, wtcpue",
    "count": "catch number, total number, number caught, abundance, catch, quantity",
    "day": "date",
    "depth zone": "depth stratum, depth band",
    "distance m": "tow length, haul length",
    "effort": "duration, hour, hour fished, angler day, swept",
    "effort h": "duration, hour",
    "female kg": "female weight",
    "frequency": "count, number at length",
    "gear": "treatment, mesh, pot type",
    "ground": "bed",
    "harvest": "kept, retained, landed, catch",
    "household": "permit, license, licence, respondent",
    "index": "cpue, abundance, biomass, estimate, survey",
    "kept": "harvest, retained",
    "length cm": "fl, tl, size",
    "length mm": "cl, carapace, size",
    "marketable count": "large count, legal count",
    "marketable kg": "large kg, large weight, legal weight",
    "mean weight": "average weight",
    "opening m": "net width, wing spread, wingspread",
    "pot": "trap",
    "pots": "pot hauled, pot count, number of pot, pot lifted, pot fished, trap hauled, number of trap, pot lift",
    "sampled": "sample, measured",
    "se": "standard error, std error, stderr",
    "season": "quarter",
    "set": "string, effort number, station, haul",
    "sex": "gender, stage, sexe",
    "site": "location, bay, area, port",
    "soak h": "soak time",
    "species": "scientific name, common name, taxon, aphia, scientific",
    "station": "string, set, effort number",
    "stratum": "day type",
    "swept km2": "area swept, area fished, area towed, effort",
    "time of day": "day night",
    "tow": "haul, event, set, hauljoin",
    "user": "user group, sector, mode",
    "valid": "haul val, haul validity, validity",
    "weight kg": "catch weight, kg",
    "x km": "easting",
    "y km": "northing",
}
_FILLER = {"id", "code", "name", "number", "of", "total", "start", "dd", "decimal", "degree", "deg", "in", "per"}
_OTHER_THING = {"se", "sd", "cv", "var", "end", "type", "flag", "unit", "comment", "error", "target", "method"}
_OTHER_THING |= {"door", "rope", "speed", "dir", "temp", "cpue", "prop", "warp", "subsample", "standard", "bycatch"}


def likeliest(name: str, headers: Sequence[str]) -> str | None:
    """The header that most likely holds the column ``name``, if any is likely."""
    best = max(headers, key=lambda header: likeness(name, header), default=None)
    return best if best is not None and likeness(name, best) >= LIKELY else None


def likeness(name: str, header: str) -> float:
    """From 0 to 1, which is the same name."""
    ours, theirs = _spelled(name), _spelled(header)
    if not ours or not theirs:
        return 0.0
    if "".join(ours) == "".join(theirs):
        return 1.0
    units = next((units for units in _UNITS if len(ours) > 1 and ours[-1] in units), None)
    if units and not unit_in(header, ours[-1]) and any(_unit(theirs, other) for other in _UNITS):
        return 0.0  # a length is not a weight, whatever it is called
    names = [" ".join(ours[:-1] if units else ours), *_OTHER_NAMES.get(" ".join(ours), "").split(", ")]
    if name == "pots":  # the one name whose singular is another column
        names = names[1:]
    elif name == "pot" and {"pots", "traps", "count"} & set(theirs):
        return 0.0
    scores = [
        (0.95 if rank == 0 else 0.86 - 0.02 * rank) * _share(words(phrase), words(header))
        for rank, phrase in enumerate(names)
        if phrase
    ]
    mistyped = SequenceMatcher(None, "".join(ours), "".join(theirs)).ratio()
    return max(*scores, 0.75 * mistyped if mistyped >= 0.82 and len(name) > 4 and len(ours) == len(theirs) else 0.0)


def unit_in(header: str, like: str) -> str | None:
    """The unit that a header names, if it measures the same thing as the unit ``like``."""
    units = next((units for units in _UNITS if like in units), {})
    return _unit(_spelled(header.replace("%", " percent ")), units)


def words(header: str) -> list[str]:
    """A header's words, each in one spelling: "HaulDur" and "haul_durations" are the same."""
    singular = (
        word if word in _WORDS or len(word) < 4 or word in _ANY_UNIT else word.removesuffix("s")
        for word in _spelled(header)
    )
    return [_WORDS.get(word) or _ANY_UNIT.get(word, word) for word in singular]


@lru_cache(maxsize=4096)
def _spelled(header: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKD", header[:200]).replace("^", "")
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain).casefold()
    return tuple(re.findall(r"[^\W_]+", re.sub(r"\b(?:sq|square)[ ._]+(km|m|nm)\b", r"\g<1>2", apart)))


def _unit(spelled: Sequence[str], units: dict[str, str]) -> str | None:
    # In "weight in pounds", "in" is no unit; a single letter is one only at the end.
    named = [word for word in spelled if word in units and (word == spelled[-1] or (len(word) > 1 and word != "in"))]
    return units[named[-1]] if named else None


def _share(wanted: list[str], found: list[str]) -> float:
    """1 if the header is the phrase; less for each word that it has besides; 0 if it lacks one."""
    if not set(wanted) <= set(found):
        run, whole = "".join(wanted), "".join(found)
        if len(run) < 4 or run not in whole:
            return 0.0
        # Capitals hide where words end, as in PERMITNO and HAKEPT.
        rest = whole.replace(run, "", 1)
        return 0.95 if _WORDS.get(rest, rest) in {"", *_FILLER} else 0.65 * (len(rest) <= 3 and whole.endswith(run))
    share = 1.0
    for word in (word for word in found if word not in wanted):
        share *= 0.4 if word in _OTHER_THING else 0.97 if word in _FILLER or word in _ANY_UNIT else 0.8
    return share
