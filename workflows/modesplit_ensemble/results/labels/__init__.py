"""The sweep's dimensions, settings and schemes, as sentences and tables name them."""
