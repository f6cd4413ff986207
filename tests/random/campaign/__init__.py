"""Seeded random programs, run in lockstep on random machines. See docs/random-testing.md."""
