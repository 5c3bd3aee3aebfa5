"""A class, from its roster and handout to collecting, grading and the pages that go back."""
