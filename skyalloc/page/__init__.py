"""A run as one HTML file. Python works out every number, and the page's script only draws them."""
