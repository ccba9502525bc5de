# The leader has a slow processor, its neighbour a faster one, and a server stands by the road.
format_version: 1
services: [detect:detector_msgs/srv/Detect]
service_cycles: 3e8
vehicles: 3
max_frequency: [0.5 GHz, 2 GHz, 1 GHz]
server_x: 200
server_frequency: 8 GHz
energy_budget: 1 J  # so that no processor is held back
arrival_rate: 0
mobility: odometry
composed: true

# The radio of scenario:=highway.
channel: highway
max_power: 23 dBm
antenna_gain: 3 dB
noise_figure: 9 dB
link_efficiency: 0.6
max_spectral_efficiency: 4.4
half_duplex: true
max_receivers: 2
