# How far the run has got, in the time of the simulator that it follows.

# The run has used all that the simulator has published up to this time. Once it has caught up this
# is the simulator's latest time, to the nanosecond, so a stepping simulator can wait for it.
builtin_interfaces/Time reached

float64 lag  # [s] the simulator's latest time, less `reached`

# The slot whose time the topic `origin` gives. It is 0 unless the simulator's clock has jumped back
# so far that slot 0 would lie before its zero; then it is the first slot that does not.
uint64 origin_slot
