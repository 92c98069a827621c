"""Where things are: samples, coordinate systems, boundaries, grids and neighbourhoods."""
