"""Turn JSON, YAML, pandas objects and benchmark text into the blocks of cells that tables also become."""
