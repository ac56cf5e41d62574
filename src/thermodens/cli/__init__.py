"""The thermodens command."""
