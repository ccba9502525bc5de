format_version: 1
trace: drive.csv
tasks: tasks.csv
slots: 40
seed: 3
arrival_rate: 20
max_power: 23 dBm
cycles_per_bit: [20, 40, 80]
