"""Settings, profiles and scenario rows as arrays. Imports `files` and `catalogue`."""
