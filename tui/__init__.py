"""The terminal application. Nothing here is for importing."""
