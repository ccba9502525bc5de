# A slot's command as the channel delivers it: what each vehicle computes, sends and receives.

uint64 run  # fingerprint of the scenario
uint64 slot

# By vehicle.
uint64[] incarnation       # which life of the vehicle takes part; 0 if none does
uint64[] computed_bits     # [bit]
uint64[] sent_bits         # [bit] decoded by others; bits in outage stay with the sender
uint64[] received_bits     # [bit]
uint64[] outstanding_bits  # [bit] Q_left, at the end of the slot
float64[] energy           # [J]

bool[] link_delivered  # by link of the command

# Since the start of the run. A scheduler that restarts goes on from these.
uint64 total_generated_bits  # [bit]
uint64 total_computed_bits   # [bit]
uint64 total_abandoned_bits  # [bit]
