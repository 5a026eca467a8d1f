"""The GMM/HMM: its model, forced alignment, training and speaker adaptation."""
