"""What disks and crashes do to files."""

_BLOCK = 4096


def damaged(data, random):
    """A flipped bit, a zeroed or a misplaced block, a run of noise, or a lost end."""
    while True:
        broken = bytearray(data)
        # Aimed at bytes that are in use, and often at the header.
        places = (
            random.randrange(min(len(data), random.choice([120, *[2**40] * 5]))) for _ in data
        )
        at = next((place for place in places if data[place]), 0)
        block = slice(start := at // _BLOCK * _BLOCK, min(start + _BLOCK, len(data)))
        match random.choice(["bit", "bit", "bit", "zeros", "block", "noise", "cut"]):
            case "bit":
                broken[at] ^= 1 << random.randrange(8)
            case "zeros":
                broken[block] = bytes(block.stop - start)
            case "block":
                other = random.randrange(len(data)) // _BLOCK * _BLOCK
                broken[block] = data[other:].ljust(_BLOCK, b"\0")[: block.stop - start]
            case "noise":
                broken[at : at + 40] = random.randbytes(len(data[at : at + 40]))
            case "cut":
                del broken[at:]
        if broken != data:
            return bytes(broken)
