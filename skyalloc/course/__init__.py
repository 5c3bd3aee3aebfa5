"""Teaching: lessons, exercises, progress, flown plans, commanded engagements and classes. Draws nothing."""
