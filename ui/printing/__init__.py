"""A map that is ready to print."""
