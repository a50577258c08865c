"""Units that a mapping may name."""

from pandalus.errors import suggestion

_POUND_KG = 0.45359237
_SIZES = [
    {"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": _POUND_KG, "oz": _POUND_KG / 16},
    {
        "m": 1.0,
        "mm": 1e-3,
        "cm": 1e-2,
        "km": 1e3,
        "in": 0.0254,
        "ft": 0.3048,
        "fathom": 1.8288,
        "nmi": 1852.0,
    },
    {"km2": 1.0, "m2": 1e-6, "ha": 1e-2, "nmi2": 1.852**2},
    {"h": 1.0, "min": 1 / 60, "s": 1 / 3600, "day": 24.0},
    {"proportion": 1.0, "percent": 1e-2},
]


def factor(given: str, wanted: str) -> float:
    """What a value in the ``given`` unit is multiplied by to be in the ``wanted`` one."""
    sizes = next(sizes for sizes in _SIZES if wanted in sizes)
    if (unit := given.strip().casefold()) not in sizes:
        raise ValueError(f'"{given}" cannot be converted to {wanted}.{suggestion(given, sizes)}')
    return sizes[unit] / sizes[wanted]
