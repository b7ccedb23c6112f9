"""Capital markets and the balance with abroad. Imports no other sector."""
