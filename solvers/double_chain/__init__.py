"""What DCQGA and ADCQGA share: Q-bit chains, their operators, and the tuned additions."""
