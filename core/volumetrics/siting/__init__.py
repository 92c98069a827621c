"""Tops that allow for wells having sought high ground, and for a trap that closes inside its boundary."""
