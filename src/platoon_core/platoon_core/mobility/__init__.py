"""Where the vehicles are: the spacing law, a recording, or SUMO."""
