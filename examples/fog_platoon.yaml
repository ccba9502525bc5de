# Wu et al.'s platoon of four, with three fog vehicles behind it. See docs/published_model.md.
format_version: 1
vehicles: 7
slots: 20000
max_frequency: [600 MHz, 660 MHz, 620 MHz, 650 MHz, 350 MHz, 350 MHz, 350 MHz]
arrival_rate: [5, 5, 5, 5, 0, 0, 0]
min_task_bits: 15360
max_task_bits: 15360
cycles_per_bit: 2604.1667  # 40 million cycles a task
energy_budget: 1 J  # never binds

pieces: 1
deadline: 100 ms

channel: highway
bandwidth: 10 MHz
max_power: 23 dBm
noise_figure: 9 dB
max_spectral_efficiency: 0.6
half_duplex: true
max_receivers: 1
