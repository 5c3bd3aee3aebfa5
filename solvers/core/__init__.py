"""What every solver shares: the problem, the ask-and-tell protocol, the driver, names and plug-ins."""
