# All that happened in a slot.

uint64 run  # fingerprint of the scenario
Command command
Outcome outcome
