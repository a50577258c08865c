"""The simulation: true stocks, an agency that sees only their records, and the measures of what follows."""
