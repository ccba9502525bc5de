# Work for a vehicle. It joins the queue at the start of the next slot.

uint64 id   # your own label, returned in TaskDone. A repeat of a recent id other than 0 is ignored
int64 bits  # [bit]
