"""Jobs in this process, in others or on a cluster. Imports no other folder of `solve`."""
