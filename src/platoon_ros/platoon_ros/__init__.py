"""What Platoon's nodes share: topics, conversion, parameters and shutdown."""
