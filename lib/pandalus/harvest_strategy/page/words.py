"""The names of rules and scenarios on the page."""

from pandalus import prose
from pandalus.assessment.words import rule_title


def rule_label(name: str) -> str:
    """At the head of a row or in a legend."""
    return prose.capital(rule_title(name))


def scenario_label(name: str) -> str:
    """At the head of a row or a column."""
    return prose.capital(name.replace("_", " "))
