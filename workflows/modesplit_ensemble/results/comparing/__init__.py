"""What two sweeps differ in, and keeping a comparison that other settings would replace."""
