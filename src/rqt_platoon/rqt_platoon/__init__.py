"""A live view of the platoon, as an rqt plugin."""
