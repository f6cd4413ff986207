"""Seeded random programs, run in lockstep on random machines. See docs/contributors/verification.md."""
