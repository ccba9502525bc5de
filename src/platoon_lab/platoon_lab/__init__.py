"""Sweeps, figures, reports and the Gymnasium environment."""
