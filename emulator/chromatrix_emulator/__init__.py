"""A rig of display, colorimeter and reference instrument, running the real firmware."""
