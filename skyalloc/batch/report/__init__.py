"""Write the page, the figures, the tables and ``runs.csv``."""
