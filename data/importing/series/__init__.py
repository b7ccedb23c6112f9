"""The series in a download, whatever its layout: picked, tidied and checked. Imports `areas`."""
