# The leader has a slow processor, its neighbour a faster one, and a server stands by the road.
format_version: 2
scenario: highway
services: [detect:detector_msgs/srv/Detect]
service_cycles: 3e8
vehicles: 3
max_frequency: [0.5 GHz, 2 GHz, 1 GHz]
server_x: 200
server_frequency: 8 GHz
mobility: odometry
composed: true

