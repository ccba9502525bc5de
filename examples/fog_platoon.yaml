# The platoon of four, with three slower "fog" vehicles behind it, of Wu et al., "Delay-sensitive
# Task Offloading in Vehicular Fog Computing-Assisted Platoons", arXiv 2309.10234. Try:
#
#   ./run sweep scenario:=examples/fog_platoon.yaml placement:=admit,soonest,local,random seed:=0..4
#
# That misses 0.3%, 0.4%, 13% and 48% of the deadlines, at mean latencies of 65, 66, 80 and 108 ms.
#
# The values are from github.com/qiongwu86/Task-Offloading-in-Vfc-Assisted-Platoons, whose speeds
# and work have no units; we read them as millions of cycles. Our figures do not reproduce theirs:
# - They model 802.11p's contention. Here a scheduler shares out 6 Mbit/s, and links fade.
# - Their fog vehicles come and go at random. Ours follow the platoon.
# - They may split a task among fog vehicles, never queue one, and may discard it. Here tasks wait.
# - Their work takes a random time, and ours a fixed one.
# - Their policy, from a semi-Markov decision process, is not included. It would be a placement.
#
# These links promise 0.54 bit/s/Hz. If you raise outage_probability, lower reach.
format_version: 2
vehicles: 7
slots: 20000
max_frequency: [600 MHz, 660 MHz, 620 MHz, 650 MHz, 350 MHz, 350 MHz, 350 MHz]
arrival_rate: [5, 5, 5, 5, 0, 0, 0]
min_task_bits: 15360
max_task_bits: 15360
cycles_per_bit: 2604.1667  # 40 million cycles a task
energy_budget: none

pieces: 1
deadline: 100 ms

channel: highway
bandwidth: 10 MHz
max_power: 23 dBm
noise_figure: 9 dB
max_spectral_efficiency: 0.6
half_duplex: true
max_receivers: 1
