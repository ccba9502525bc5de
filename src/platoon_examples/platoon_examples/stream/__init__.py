"""A camera, a detector of traffic cones and a listener, with the detector offloaded as a stream."""
