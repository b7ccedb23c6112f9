"""The report of several countries side by side."""
