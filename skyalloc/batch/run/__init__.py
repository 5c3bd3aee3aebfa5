"""Turn a study into requests, and make and score its runs."""
