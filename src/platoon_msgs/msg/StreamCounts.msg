# What a vehicle has counted for one stream since its node started, and no table of pieces shows.

uint64 run  # fingerprint of the scenario
uint16 vehicle
uint64 incarnation  # as in VehicleState
uint8 stream        # as `service` in Pieces

uint64 skipped       # inputs that a newer one replaced before they had joined
uint64 late          # inputs that came after the slot of their stamp
uint64 lost          # messages that DDS lost, or for which we had no room
uint64 unstamped     # inputs without a stamp on the run's clock
uint64 late_outputs  # outputs that came when their input had ended
uint64 doubtful      # silent inputs just before the node was found gone, or just after its return
uint64 late_slots    # by which the late inputs missed their stamps, in all
