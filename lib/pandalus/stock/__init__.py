"""A stock's dynamics, its state-space fit and the harvest rules, over plain arrays. Chapters share them from here."""

from pandalus.stock.advice import Knowledge, Limit, apply_rule
from pandalus.stock.definitions import Rule, named_rules
from pandalus.stock.dynamics import grow, surplus
from pandalus.stock.fit import Posterior, fit_stock
from pandalus.stock.index_rules import Lengths
from pandalus.stock.model import Assumptions, Observations

__all__ = [
    "Assumptions",
    "Knowledge",
    "Lengths",
    "Limit",
    "Observations",
    "Posterior",
    "Rule",
    "apply_rule",
    "fit_stock",
    "grow",
    "named_rules",
    "surplus",
]
