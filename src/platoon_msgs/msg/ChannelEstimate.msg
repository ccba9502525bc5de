# What is known of the links in a slot. Their true state is never published.

uint64 run      # fingerprint of the scenario
uint64 slot
bool[] present  # by vehicle: whether it is on the road
float64[] gain  # [W/W] power gain to plan on, at sender * vehicles + receiver; 0 for no link

# [W/W] likewise. The true gain is |m + z|^2 for a complex Gaussian z, and `gain` is its quantile at
# the outage target. Both are empty if `gain` holds for any target, as on the paper's channel.
float64[] known    # |m|^2
float64[] unknown  # the variance of z

float64[] position  # [m] x and y of each in turn, for a placement; NaN where it is unknown
