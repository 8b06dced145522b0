"""From a scheme's moments to the weights, the SINRs and their coupling."""
