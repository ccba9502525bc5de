"""The links, their estimates, and SIC decoding."""
