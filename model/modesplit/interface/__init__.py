"""What an equation set supplies to the driver, the analysis and the comparison."""
