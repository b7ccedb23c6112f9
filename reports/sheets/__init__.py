"""The sheets of a run's report.xlsx. Imports `files`."""
