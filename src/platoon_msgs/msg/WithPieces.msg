# A command, an outcome or a record of both, together with the table of whole pieces.

uint64 run  # fingerprint of the scenario
Command[<=1] command
Outcome[<=1] outcome
Pieces pieces  # after the outcome, if there is one
