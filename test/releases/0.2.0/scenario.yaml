format_version: 1
trace: drive.csv
tasks: tasks.csv
seed: 3
slot_duration: 2 ms
control_delay: 1 ms
max_power: 0,2
max_frequency: [2e9, 0.5 GHz, 1 GHz]
energy_coefficient: [2e-28, 1e-27, 1e-27]
server_x: 50
server_delay: 2 ms
deadline: 5
trucks: 1
