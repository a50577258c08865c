"""The one reader: a file as people save it, through a mapping and a schema, to validated records."""

from pandalus.records import columns
from pandalus.records.labels import find_label, fold, natural_key, natural_sorted, spell_alike
from pandalus.records.read import read_table
from pandalus.records.records import Records, raise_faults
from pandalus.records.source import Input

__all__ = [
    "Input",
    "Records",
    "columns",
    "find_label",
    "fold",
    "natural_key",
    "natural_sorted",
    "raise_faults",
    "read_table",
    "spell_alike",
]
