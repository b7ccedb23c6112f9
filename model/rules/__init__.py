"""How a rule becomes one template for all its members. Imports nothing else of `model`."""
