"""What speaks dimod: the sampler, sample sets, and models as Max-Cut graphs."""
