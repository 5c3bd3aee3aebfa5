"""A student's orders in an engagement, and the debrief that follows."""
