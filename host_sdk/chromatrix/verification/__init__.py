"""Verification: measuring a display against a target, and the report that says how it did."""
