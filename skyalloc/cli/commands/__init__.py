"""One module per command. Each imports its heavy dependencies inside ``command``, so help stays quick."""
