"""Figures, tables and the report. Nothing here is for importing."""
