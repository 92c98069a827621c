"""The one input path: raw tables and shapes become checked samples, boundaries and grids."""
