# Comes just before each Telemetry: who its hosts are, and how tasks have fared since the start.

uint64 slot  # as in that Telemetry

uint16 servers           # the last so many entries of Telemetry's arrays are roadside servers
float64[] energy_budget  # [J] by vehicle

float64 deadline_miss_rate  # from 0 to 1; NaN until a task with a deadline has ended or is overdue

# [s] Where a finished whole task's time went, on average. Zero if tasks are divisible.
float64 waiting
float64 sending
float64 computing
float64 returning
