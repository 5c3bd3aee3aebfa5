"""Call functions in separate processes, on this computer or a cluster. Knows nothing of studies."""
