"""pyserial's handler of emu://."""
