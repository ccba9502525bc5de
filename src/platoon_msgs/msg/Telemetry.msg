# For plotting. Each figure is the peak over the slots since the last message, unless it says
# otherwise, so no spike is hidden. There is no header, since rqt_plot takes one for wall time.

uint64 slot   # the last that is covered
uint64 slots  # how many are covered
float64 time  # [s] simulated, at the end of that slot

float64 max_queue_bits    # [bit] over the vehicles
float64 max_energy_queue  # [J] over the vehicles
float64 latency           # [s] over the tasks that finished; the last value if none did
float64 solve_time        # [s] of wall time
float64 energy_budget     # [J] E0, for comparison

# By host: the vehicles, and then the servers.
float64[] queue_bits    # [bit]
float64[] energy_queue  # [J]
float64[] power         # [W]
float64[] frequency     # [Hz]
float64[] bandwidth     # [Hz]
float64[] mean_energy   # [J] in a slot, averaged since the start of the run
float64[] x             # [m] latest; NaN if unknown
float64[] y             # [m]

float64[] delivered_bits  # [bit] summed over the covered slots, at sender * hosts + receiver
