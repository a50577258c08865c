"""Built reports set against each other: what changed, whether one reproduces, and a run of years."""
