"""Economic statistics, a module a publisher. Imports the modules of `publishers` that read rows."""
