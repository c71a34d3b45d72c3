"""What is true of any likelihood: a family's log-likelihoods in, a whole Model out."""
