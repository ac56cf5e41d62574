"""The configuration, defined once and validated before anything runs."""
