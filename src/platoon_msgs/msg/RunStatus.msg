# The scheduler's view of the run.

uint64 run          # fingerprint of the scenario
string scenario     # its settings as JSON
uint64 incarnation  # random; tells two schedulers apart
float64 uptime      # [s] of wall time

uint8 STARTING=0
uint8 RUNNING=1
uint8 FINISHED=2
uint8 phase

uint64 slot  # the next to be decided
Controls controls
string[] waiting_for  # these nodes are asked to send their last messages again

uint64 ANY_CHANNEL=0
uint64 NO_CHANNEL=1
uint64 channel  # the incarnation of the one channel node that may join the run

# From a restarted scheduler that waits, for a restarted channel to send again.
Outcome[<=1] last_outcome
Pieces last_pieces  # those of last_outcome, if tasks are whole
