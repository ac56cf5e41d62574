"""The optional daily diagnostics of the accelerometer."""
