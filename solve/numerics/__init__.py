"""Newton, IPOPT and why they fail. Imports `compiler`."""
