"""Production, investment and its financing. Imports no other sector."""
