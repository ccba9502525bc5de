"""Rayleigh fading, estimation error and SIC decoding."""
