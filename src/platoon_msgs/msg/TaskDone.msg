# A task's last bit was computed, wherever that was; or some of its bits were lost.

uint16 vehicle  # where it arrived
uint64 id       # as in Task; the place in the table for a listed task; 0 for a Poisson task
uint64 bits     # [bit]
uint64 arrival_slot
uint64 end_slot
float64 latency  # [s] of simulated time, from the start of the first slot to the end of the last
bool abandoned   # a vehicle that held some of it left or died
