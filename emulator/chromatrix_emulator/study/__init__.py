"""Many emulated units against many displays: how well each sensor and method does."""
