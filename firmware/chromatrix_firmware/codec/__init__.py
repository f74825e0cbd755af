"""The protocol, as the firmware speaks it. Generated from the schema by `make generate`: do not edit."""
