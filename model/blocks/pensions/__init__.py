"""The pension pillars, a file each. Imports no other sector."""
