"""The command line. Every command is a thin call into the Python API."""
