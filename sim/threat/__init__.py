"""The threat of one fighter to another: Kong's model, or a user's own."""
