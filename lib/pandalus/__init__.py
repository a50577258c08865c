"""Reproducible stock-assessment reports for shrimp and sport fisheries."""
