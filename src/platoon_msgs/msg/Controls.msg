# What can change in a running scheduler.

uint64 revision  # counts the changes
string policy
float64 lyapunov_weight  # [J^2/bit] V
bool paused
float64 real_time_factor  # most simulated seconds in a second; 0 for no limit
