"""What there is to do in a lab, and the doing of it. Nothing here needs Prefect.

In: a raw folder and an output folder. Out: the output folder brought up to date, and a summary.

    campaigns, runs         find the campaigns, and the files of each run
    batch, jobs, quiet      decide which runs are stale, and record what came of each
    attempts, opening       try a job, and again where that can help; begin to read its run
    reduction, work         reduce one run; make the bytes of its result
    own_points, combine     validate the lab's points, benchmark them, and make the pages across runs
    sweep, update           the state of one pass through all of these; such a pass in this process
    verify                  recompute what is stored
"""
