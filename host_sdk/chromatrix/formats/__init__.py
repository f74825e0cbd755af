"""Readers and writers of the files that colour tools exchange."""
