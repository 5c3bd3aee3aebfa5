"""Read a study and its instances. Nothing here runs a plug-in."""
