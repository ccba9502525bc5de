# Which links have a vehicle in the way, on a channel that knows of such a thing.

uint64 slot
bool[] blocked  # at sender * vehicles + receiver
