"""What a file holds, found without a rig file, and the draft of one.

In: a logger file. Out: its sheets, clocks and channels for `dryout inspect`, and a first rig file for `dryout init`.
"""
