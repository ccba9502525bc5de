# What is known of the links in a slot. The estimation error is never published.

uint64 run      # fingerprint of the scenario
uint64 slot
bool[] present  # by vehicle: whether it is on the road
float64[] gain  # [W/W] estimated power gain at sender * vehicles + receiver; 0 for no link
