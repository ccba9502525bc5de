"""Where the vehicles are: spacing law, trace, SUMO or another simulator."""
