"""What the tests of the bundled firmware share."""

from pathlib import Path

FIRMWARE = Path(__file__).resolve().parents[2] / "sw" / "firmware"
MASK = 2**64 - 1
RANDOM_SEED = 0x2545F4914F6CDD1D


def xorshift(state=RANDOM_SEED):
    """The words that the firmware's generator gives."""
    while True:
        state ^= state << 13 & MASK
        state ^= state >> 7
        state ^= state << 17 & MASK
        yield state


def random_bytes(words, count):
    return b"".join(next(words).to_bytes(8, "little") for _ in range(-(-count // 8)))[:count]


def weighted_sum(values):
    return sum(place * int(value) for place, value in enumerate(values, 1)) & MASK


def defines(symbols):
    return [f"--define={name}={value}" for name, value in symbols.items()]
