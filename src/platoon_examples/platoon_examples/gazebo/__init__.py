"""A platoon in Gazebo that brakes for road works, with its detector offloaded as a stream."""
