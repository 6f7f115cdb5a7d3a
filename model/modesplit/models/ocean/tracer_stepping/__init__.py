"""How the tracers are stepped, and which flow carries them."""
