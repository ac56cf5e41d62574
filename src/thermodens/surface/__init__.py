"""The panel model: radiation pressure, thermal emission and aerodynamics."""
