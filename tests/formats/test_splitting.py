import sys
import threading

import pytest

from dryout.formats.source import CHUNK
from dryout.formats.splitting import chunks_in_head_start, in_parallel


def test_work_has_a_head_start_that_shrinks_to_a_few_items():
    drawn, twentieth_done = [], threading.Event()

    def work(item):
        if item == 19:
            twentieth_done.set()
        return -item

    results = in_parallel(work, (drawn.append(item) or item for item in range(100)), head_start=20)
    assert next(results) == 0
    assert twentieth_done.wait(30)
    assert len(drawn) in (20, 21)  # the first has been taken
    for item in range(1, 100):
        assert next(results) == -item
        taken = item + 1
        assert len(drawn) - taken <= max(20 - taken // 3, 4)
    assert not list(results)


def test_the_head_start_holds_fewer_chunks_where_numbers_take_more_room_than_their_text():
    # Three one-digit cells and a line number are 32 bytes, from 6 bytes of text.
    assert chunks_in_head_start(line_length=6, columns=3) * CHUNK * 32 / 6 <= 160 << 20
    assert chunks_in_head_start(line_length=400, columns=3) * CHUNK == 160 << 20


def test_an_error_in_drawing_an_item_comes_after_the_results_before_it():
    def items():
        yield from range(7)
        raise OSError("the share dropped")

    results = in_parallel(abs, items(), head_start=20)
    assert [next(results) for _ in range(7)] == list(range(7))
    with pytest.raises(OSError, match="the share dropped"):
        next(results)


def test_a_second_thread_joins_in_once_the_caller_has_to_wait():
    both = threading.Barrier(2, timeout=30)

    def work(item):
        if item in (1, 2):
            both.wait()
        return item

    assert list(in_parallel(work, range(9), head_start=4)) == list(range(9))


def test_stopping_early_never_leaves_a_thread_waiting_for_its_turn():
    def stop_early_again_and_again():
        for _ in range(500):
            assert list(in_parallel(abs, [1, 2], head_start=40)) == [1, 2]
            results = in_parallel(abs, range(100), head_start=40)
            assert next(results) == 0
            results.close()
        finished.set()

    finished, usual = threading.Event(), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)  # so that the threads meet at every possible point
    try:
        threading.Thread(target=stop_early_again_and_again, daemon=True).start()
        assert finished.wait(60)
    finally:
        sys.setswitchinterval(usual)
