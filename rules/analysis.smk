"""The multi-year analysis and the report."""
