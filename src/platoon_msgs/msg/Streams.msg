# Comes just before each Telemetry, in a run with streams.

uint64 slot  # as in that Telemetry
StreamFigures[] streams
