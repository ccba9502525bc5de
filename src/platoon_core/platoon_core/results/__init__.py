"""What a run amounts to: its tasks' latencies, its summary and its folder."""
