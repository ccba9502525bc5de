# A vehicle's queues at the start of a slot.

uint64 run            # fingerprint of the scenario
uint64 slot
uint64 incarnation    # random and not zero; new each time the vehicle's node starts
uint64 queue_bits     # [bit] Q, the new tasks included
float64 energy_queue  # [J] U

# The tasks that joined the queue at the start of this slot.
uint64[] task_bits    # [bit]
uint64[] task_id      # the sender's own label; 0 for a Poisson task

Serving[<=1] serving  # in a run with services or streams

# [bit] The part of Q that the scheduler may not use yet: divisible tasks that are younger than
# control_delay or, on a server, bits that are on the wire for server_delay.
uint64 hidden_bits
