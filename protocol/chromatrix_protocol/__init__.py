"""The wire protocol and the stored records, defined once with construct. No I/O."""
