"""Catch and index records, their checks, and the production models' fits to them. Chapters share these from here."""
