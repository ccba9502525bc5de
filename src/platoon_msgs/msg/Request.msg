# Asks for the motions that begin at these slots, or for these slots' records.

uint64 run  # fingerprint of the scenario
uint64[] slots
