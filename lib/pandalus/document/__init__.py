"""Executed notebooks to documents. Nothing here knows any fisheries science."""
