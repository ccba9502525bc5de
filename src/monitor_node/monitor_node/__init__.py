"""Metrics, telemetry, diagnostics, markers and recording."""
