# Names slots: those at which the motions asked for begin, or those whose records are wanted or gone.

uint64 run  # fingerprint of the scenario
uint64[] slots
uint64 next_slot  # with a request for motions: the slot that the channel is at
