"""Running a tool without QGIS: what the command and the Python functions share."""
