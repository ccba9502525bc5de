# The platoon's straight-line motion over a few slots.

uint64 run  # fingerprint of the scenario
uint64 first_slot
uint32 slots
bool[] present  # by vehicle: whether it is on the road

# [m] x and y of each vehicle in turn; NaN where its position is unknown.
float64[] start
float64[] end

# [m] z of each at the start, and then of each at the end; empty on a flat road at zero.
float64[] heights
