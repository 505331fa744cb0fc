"""The fitted model and all that is computed from its draws."""
