"""Where the vehicles are: the spacing law, a recording, SUMO or Gazebo."""
