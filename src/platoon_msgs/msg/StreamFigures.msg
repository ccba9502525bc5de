# How one stream has fared since the start, on all vehicles together.

string name

# Inputs, by how they ended.
uint64 answered
uint64 skipped    # a newer one took its place
uint64 silent     # the node gave no output for it
uint64 overtaken  # its output was older than one already published
uint64 abandoned

uint64 late        # inputs that came after the slot of their stamp
uint64 hand_overs  # changes of a stateful stream's host

# [s] of simulated time; NaN until there is a value.
float64 mean_latency
float64 max_latency
float64 mean_age  # of a vehicle's newest output, over time
float64 age       # the same now, on the vehicle where it is highest
