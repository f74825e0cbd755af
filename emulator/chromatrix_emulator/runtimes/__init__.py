"""The Python implementations that can run the firmware."""
