"""Well logs in LAS files, which lasio parses."""
