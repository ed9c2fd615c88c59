# A configuration in Noxim's format. Keys that it leaves out have Noxim's usual values.
mesh_dim_x: 4
mesh_dim_y: 4
buffer_depth: 4
n_virtual_channels: 1
routing_algorithm: XY

traffic_distribution: TRAFFIC_RANDOM
min_packet_size: 8
max_packet_size: 8
packet_injection_rate: 0.01

simulation_time: 10000
stats_warm_up_time: 1000
