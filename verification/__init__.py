"""The standard cases, measured against theory; see docs/verification.md."""
