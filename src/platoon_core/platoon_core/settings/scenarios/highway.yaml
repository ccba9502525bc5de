# A radio that a car could have, on TR 37.885's highway. docs/model.md gives the sources.
format_version: 2
channel: highway
carrier_frequency: 5.9 GHz
csi_delay: 1 ms
max_power: 23 dBm
antenna_gain: 3 dB
noise_figure: 9 dB
link_efficiency: 0.6
max_spectral_efficiency: 4.4
half_duplex: true
max_receivers: 2
