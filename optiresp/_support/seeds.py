"""Independent seeds, derived from a study's one seed."""

from hashlib import blake2b


def derive_seed(seed: int, *purpose: str | int) -> int:
    """A 31-bit seed that depends on `seed` and `purpose` alone, on any machine."""
    text = "\x1f".join(str(part) for part in (seed, *purpose))
    return int.from_bytes(blake2b(text.encode(), digest_size=4).digest(), "big") >> 1
