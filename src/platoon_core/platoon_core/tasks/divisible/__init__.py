"""The paper's tasks, which are divisible to the bit: a policy moves bits from queue to queue."""
