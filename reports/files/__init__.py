"""Result folders and model files, written and read back. Imports no sheet."""
