# Work for a vehicle.

uint64 id   # your own label, returned in TaskDone. A repeat of a recent id other than 0 is ignored
int64 bits  # [bit]

# When it arose, on the simulator's clock or else on ours. It joins the queue at the first slot that
# starts then or later. With zero, or a time that the run has passed, it joins at the next slot.
builtin_interfaces/Time stamp
