# Two powerful vehicles and two weak ones, on a fast road with poor channel estimates.
format_version: 2
vehicles: 4
speed: 100 km/h
cycles_per_bit: [20, 20, 80, 80]
energy_coefficient: [5e-28, 5e-28, 1e-27, 1e-27]
csi_error_variance: 1e-12
max_power: 23 dBm
