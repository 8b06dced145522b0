"""The user's own functions: finding them, calling them, and what they depend on."""
