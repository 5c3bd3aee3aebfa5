"""General optimisers and their benchmark problems. Nothing here knows of aircraft."""
