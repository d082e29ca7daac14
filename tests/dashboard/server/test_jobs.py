import itertools
import threading

import pytest

from drylands import InputError
from drylands.core.progress import Progress
from drylands_app.server import limits
from drylands_app.server.jobs import JobBoard


def finished(board, key, work):
    moved = threading.Semaphore(0)
    job = board.follow(key, work, moved.release)
    while not job.finished:
        assert moved.acquire(timeout=30)
    return job


def endless(stopped=None):
    try:
        yield from (Progress(0, step) for step in itertools.count())
    finally:
        if stopped:
            stopped.set()


def ignore():
    pass


def test_equal_requests_share_one_computation():
    board, gate, starts = JobBoard(1), threading.Event(), []

    def work():
        starts.append(1)
        gate.wait(30)
        yield Progress(1, "answer")

    first = board.follow("same", work, ignore)
    assert board.follow("same", work, lambda: None) is first
    gate.set()
    assert finished(board, "same", work).result == "answer"
    assert starts == [1]


def test_private_work_is_never_shared():
    board = JobBoard(1)
    assert [finished(board, None, lambda own=own: [Progress(1, own)]).result for own in "ab"] == ["a", "b"]


def test_a_short_job_does_not_wait_for_an_endless_one_which_stops_when_left():
    board, stopped = JobBoard(1), threading.Event()
    long = board.follow("long", lambda: endless(stopped), ignore)
    assert finished(board, "short", lambda: [Progress(1, 7)]).result == 7
    board.leave(long, ignore)
    del long
    assert stopped.wait(30)


def test_a_failure_is_readable_and_harms_no_other_job():
    board = JobBoard(1)
    assert "Something went wrong" in finished(board, "bad", lambda: [1 / 0]).error
    assert finished(board, "bad", lambda: [Progress(1, "mended")]).result == "mended"


def test_the_queue_and_the_time_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOBS", 0)
    with pytest.raises(InputError, match="busy"):
        JobBoard(1).follow("any", endless, ignore)
    monkeypatch.setattr(limits, "MAX_JOBS", 1)
    monkeypatch.setattr(limits, "MAX_JOB_SECONDS", 0.01)
    assert "took too long" in finished(JobBoard(1), "any", endless).error
