"""The economics, a sector a folder. Sectors import `returns` and `retirement`, not each other."""
