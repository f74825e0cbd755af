"""The firmware's codec. Generated from the schema by `make generate`: do not edit."""
