"""Conservative accelerations."""
