"""Phrases of the chapters that speak of harvest rules."""

from pandalus import prose


def rule_title(name: str) -> str:
    """A rule's name within a sentence."""
    return {"alaska_2025": "Alaska 2025", "ices": "ICES", "canada": "Canada"}.get(name, name.replace("_", " "))


def weight(value: float, unit: str, significant: int = 3) -> str:
    """An amount with its unit."""
    return f"{prose.number(value, prose.decimals(value, significant))} {unit}"
