"""The output folder, and the one place that writes to it.

In: the bytes of a result with its manifest. Out: files that appear whole or not at all, with what they replaced kept
in `history/`; and those files read back, in any format that dryout has written.
"""
