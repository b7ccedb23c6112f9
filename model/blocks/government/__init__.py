"""Taxes, spending, debt and the closure. Imports no other sector."""
