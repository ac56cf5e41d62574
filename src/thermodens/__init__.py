"""Thermospheric density from satellite Level-1B data."""

__version__ = "0.1.0"
