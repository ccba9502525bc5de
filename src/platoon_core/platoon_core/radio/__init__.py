"""What the links are, and what gets through them."""
