"""Step through an allocator one operator at a time. Start reading at ``walk.py``."""
