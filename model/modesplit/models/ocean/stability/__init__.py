"""What limits the ocean's step, and how a blow-up is noticed."""
