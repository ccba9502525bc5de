# What a host reports of real services and streams, beside its queues.

uint8 ABSENT=0
uint8 DOUBTFUL=1  # it has left a call unanswered
uint8 READY=2
uint8[] offers  # by service: the state of the user's server on this host

# By task of the state.
uint8[] task_service  # as in Pieces
bool[] task_refused   # it is too large, or one too many, and joins only to be counted

# By call that has been answered or has failed, until the table of pieces shows that.
uint16[] answer_owner
uint64[] answer_id
uint64[] answer_attempt
uint64[] answer_bits   # [bit] of the response; 0 if the attempt has failed
float64[] answer_time  # [s] of wall time that the server took

# By input of a stream whose owner has news of it, until the table of pieces shows that.
uint8 COMPUTED=0  # the node has given its outputs, or has stayed silent
uint8 SKIPPED=1
uint8 LOST=2
uint8[] verdict_stream  # as `service` in Pieces
uint64[] verdict_id
uint8[] verdict_finding
uint64[] verdict_bits   # [bit] of the outputs; 0 for silence
float64[] verdict_time  # [s] of wall time that the node took
