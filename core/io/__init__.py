"""File formats, and writing outputs whole or not at all."""
