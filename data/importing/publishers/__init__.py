"""Each publisher's layouts, units and dates, read into series. Imports `series`."""
