# A mixed fleet with whole tasks and deadlines, and roadside servers, on the highway's radio.
# In the default 3 s it drives 75 m, towards the first server. With slots:=50000 it passes all three.
format_version: 2
scenario: highway
vehicles: 6
speed: 90 km/h
max_frequency: [3 GHz, 0.5 GHz, 1 GHz, 2 GHz, 0.5 GHz, 1 GHz]
energy_coefficient: [2e-28, 1e-27, 1e-27, 3e-28, 1e-27, 1e-27]
energy_budget: [1.5 mJ, 0.15 mJ, 0.3 mJ, 1 mJ, 0.15 mJ, 0.3 mJ]
arrival_rate: [10, 20, 15, 10, 20, 15]
lyapunov_weight: 1e-9

pieces: 1
deadline: 40 ms
server_x: [100, 600, 1100]
server_frequency: 4 GHz

