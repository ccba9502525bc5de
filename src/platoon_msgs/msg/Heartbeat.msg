# A node tells the scheduler that it is alive, and what a restarted scheduler needs to go on.

uint64 run       # fingerprint of the scenario
string scenario  # its settings as JSON, to name a difference
string node      # channel, mobility, monitor or vehicle_0 onwards
bool leaving     # the node has seen the end of the run

uint64 recorded_slots      # from the monitor: the first slot that it still needs
Controls controls          # the latest that the node has heard
Outcome[<=1] last_outcome  # likewise
string waiting_for         # what holds this node up, in words; empty if nothing does
Pieces last_pieces         # those of last_outcome, if tasks are whole
uint64 incarnation         # random; tells two nodes of one name apart
