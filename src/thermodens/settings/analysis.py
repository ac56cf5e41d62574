"""Settings of the multi-year analysis."""

from thermodens.settings.section import Section


class AnalysisSettings(Section):
    """The multi-year analysis and the report."""
