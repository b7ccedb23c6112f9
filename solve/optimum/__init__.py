"""The best policy: IPOPT over the equilibrium. Imports `runs` and what lies below."""
