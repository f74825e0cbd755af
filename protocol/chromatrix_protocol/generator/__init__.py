"""Turns the schema into the firmware's codec and the tables in the docs."""
