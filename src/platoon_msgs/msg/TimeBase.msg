# Internal. How the vehicles turn a simulator's stamps into slots.

bool known    # false from a jump of the simulator's clock until its odometry has come again
int64 origin  # [ns] the simulator's time at slot 0, which is negative after a reset
