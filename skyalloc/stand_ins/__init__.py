"""What a new process finds first under our packages' names, if a user's files have them too."""
