from dryout.arrays import Floats

def scan(text: bytes, separator: bytes, decimal_mark: bytes, is_wanted: bytes, out: Floats, /) -> bool:
    """Fill `out`, by wanted field and line. `is_wanted` has a byte for each field. False if the text is refused."""
