"""The game: its state, its rules, and the engagement that plays them tick by tick."""
