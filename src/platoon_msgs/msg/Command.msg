# The scheduler's decision for a slot, with the state that it was made from.

uint64 run  # fingerprint of the scenario
uint64 slot

# By vehicle.
uint64[] incarnation    # which life of the vehicle takes part; 0 if none does
uint64[] queue_bits     # [bit] Q
float64[] energy_queue  # [J] U
float64[] frequency     # [Hz] processor clock
uint64[] computed_bits  # [bit]

# By new task.
uint16[] task_vehicle
uint64[] task_bits  # [bit]
uint64[] task_id

# By link, ordered by sender and then from the strongest receiver to the weakest.
bool orthogonal           # each link has its own band (OMA), or a sender's links share one (NOMA)
uint16[] link_sender
uint16[] link_receiver
float64[] link_gain       # [W/W] as estimated
float64[] link_power      # [W]
float64[] link_bandwidth  # [Hz]
float64[] link_rate       # [bit/s]
uint64[] link_bits        # [bit]

# Since the start of the run, this slot included.
uint64 total_generated_bits  # [bit]
uint64 total_computed_bits   # [bit]
uint64 total_abandoned_bits  # [bit]

uint8 DECIDED=0      # by the policy
uint8 HANDED_OVER=1  # by conic, since fast could not vouch for its answer
uint8 FELL_BACK=2    # by local computing, since the policy or its solver failed
uint8 REFUSED=3      # idle, since the policy's decision broke a limit
uint8 origin

string policy
float64 lyapunov_weight  # [J^2/bit] V
float64 solve_time       # [s] of wall time
float64 duality_gap      # [J^2] bound on the distance to the optimum; infinite if there is none
