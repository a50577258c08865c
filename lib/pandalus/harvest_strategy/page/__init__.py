"""The chapter's sentences, tables and figures."""
