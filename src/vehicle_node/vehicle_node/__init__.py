"""One vehicle: its queue, energy and processor."""
