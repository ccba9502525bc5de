"""Recorded drives: a speed profile, or each vehicle's positions."""
