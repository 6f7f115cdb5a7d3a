"""Running members and studies, on a cluster or in jobs of their own."""
