# The open pieces of whole tasks, a row for each, the earliest deadline first and then the oldest.
# In a command, those to be served first come first. A task's pieces stay until the outcome in
# which the last of them ends.

int64[] due_slot      # the first in which its task is late; 2^62 if never
int64[] arrival_slot
int64[] owner
int64[] serial        # among the owner's tasks of that slot
int64[] part          # among its task's pieces
uint64[] id           # as in Task
int64[] bits          # [bit] of input
int64[] cycles
int64[] result_bits   # [bit]
int64[] host

int64 UNPLACED=0  # a call for which there is no host now, or an input that waits for its turn
int64 SENDING=1
int64 COMPUTING=2
int64 RETURNING=3
int64 HOME=4
int64 DROPPED=5
int64[] stage

# The bits or cycles that its stage still takes. Once dropped: 0 if its owner has gone, 2 if a
# newer input of its stream has replaced it, and else 1.
int64[] left
int64[] moved_slot  # the last in which it got on

# Slots in which it was served. In all others it waited.
int64[] sending_slots
int64[] computing_slots
int64[] returning_slots

# For a call, its place in the setting `services`, from 1. The streams follow, in the order of their
# names. It is 0 for any other task.
int64[] service
int64[] attempts       # how often it has been given a host
uint64[] failed_hosts  # a bit for each host that has failed this call
bool[] answered        # a real server has, so that result_bits is no longer a guess
float64[] server_time  # [s] of wall time that it took
