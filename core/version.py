"""The release number. A test holds metadata.txt to it."""

VERSION = "1.1.0"
