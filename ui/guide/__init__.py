"""The guided panel: from wells to a volume and its range, step by step."""
