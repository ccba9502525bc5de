format_version: 1
trace: drive.csv
tasks: tasks.csv
slots: 40
seed: 3
arrival_rate: 30
min_task_bits: 50000
max_task_bits: 150000
max_frequency: [2 GHz, 0.5 GHz, 1 GHz]
pieces: 2
deadline: 15 ms
drop_late: true
server_x: 50
server_frequency: 4 GHz
channel: highway
max_power: 23 dBm
link_efficiency: 0.6
max_spectral_efficiency: 4.4
half_duplex: true
max_receivers: 2
