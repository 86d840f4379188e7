"""Traces: the record of a run, as a CSV file with a row for each tick."""
