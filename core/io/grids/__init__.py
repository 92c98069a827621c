"""The grid formats of GSLIB and of mapping packages."""
