"""Diagnostics of an accelerometer, after Tzamali (2024). They never calibrate a product."""
