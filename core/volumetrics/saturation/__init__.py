"""Water saturation by the height above the free-water level."""
