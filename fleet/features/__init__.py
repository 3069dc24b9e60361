"""A package for each subject, in the order of `fleet.config.features`."""
