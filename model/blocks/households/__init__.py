"""Work, saving, bequests and welfare. Imports no other sector."""
