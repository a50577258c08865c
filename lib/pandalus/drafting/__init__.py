"""``pandalus map``: look at an export, and draft the mapping that reads it."""
