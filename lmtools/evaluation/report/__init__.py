"""The report of `compare`: its statistics, tables and plots."""
