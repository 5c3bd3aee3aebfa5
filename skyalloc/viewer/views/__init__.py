"""A folder for each view, with its own state, panels and charts. No view imports another."""
