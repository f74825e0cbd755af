"""Calibration: the 3×f matrix C that takes detector signals to XYZ."""
