"""How results look when they arrive in a project."""
