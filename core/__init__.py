"""Everything that works without QGIS. Nothing here imports qgis or Qt."""
