"""Finding plugins, and what they contribute."""
