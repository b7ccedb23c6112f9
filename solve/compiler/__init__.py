"""A Pyomo model as residuals and a sparse Jacobian. Imports nothing else of `solve`."""
