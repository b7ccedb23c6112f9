"""A sweep's report and tables. Imports `report`, `sheets` and `files`."""
