"""A front-end under test: creating it, fitting it and extracting with it."""
