"""The variables of each kind of product, one module per kind."""
