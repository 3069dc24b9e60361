"""Life laws, samples and tests."""
