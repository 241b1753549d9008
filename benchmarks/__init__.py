"""Measurements of speed, memory and calibration. `make bench` runs them."""
