"""Studies of the calibration over many days: the mean scale, and the methods side by side."""
