"""Accelerometer calibration: one file per method behind one signature."""
