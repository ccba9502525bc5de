# What can change in a running scheduler.

uint64 revision  # counts the changes
string policy
float64 lyapunov_weight  # [J^2/bit] V
bool paused
