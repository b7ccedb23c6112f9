"""The brief and the tables that its sentences cite. Imports `sheets`."""
