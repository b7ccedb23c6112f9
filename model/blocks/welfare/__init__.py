"""What people's utility is, and the lump sums that measure a change in it. Reads `households`."""
