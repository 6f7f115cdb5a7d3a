"""Other models, which run in environments of their own."""
