# A part of a serialised request or response, on its way through the channel; or a wish for some.

uint64 run  # fingerprint of the scenario
uint16 sender
uint16 receiver

uint16 owner
uint64 call     # its id
uint64 attempt  # whose response this is; 0 for the request

uint64 offset  # [byte]
uint8[] data

uint64[] wanted_offsets  # [byte]
uint64[] wanted_sizes    # [byte]
