"""The tabs of the window. Each draws its panels from the frame on show."""
