"""Parameter groups. Each module declares a group and reads it, and imports the core only to read."""
