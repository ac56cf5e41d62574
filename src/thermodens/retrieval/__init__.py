"""Orbit differentiation, density, wind, normalization and uncertainty."""
