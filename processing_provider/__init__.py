"""The Processing provider: algorithms, their shared parameters, and the adapters between layers and the core."""
