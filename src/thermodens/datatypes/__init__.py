"""Arrays with meaning, shared by every layer. SI units and GPS time throughout."""
