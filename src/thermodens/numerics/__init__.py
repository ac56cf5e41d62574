"""Interpolation, smoothing and rotations in plain NumPy: SciPy is too slow to import per job."""
