"""The rule for dead workers, on a back end that only pretends to have them."""

from itertools import islice

import pytest

from pysizing.fleet import workers
from pysizing.fleet.workers import WorkerDiedError, perform, spread


def backend_that_dies(is_fatal, sizes=None):
    def backend(tasks):
        while under_way := list(islice(tasks, 4)):
            for task in reversed(under_way):
                if any(map(is_fatal, task[2])):
                    raise WorkerDiedError("killed")
                if sizes is not None:
                    sizes.append(len(task[2]))
                yield perform(*task)

    return backend


def squares(backend, count=300):
    batches = spread(lambda chunk: [item**2 for item in chunk], range(count), backend, print)
    return sorted(pair for batch in batches for pair in batch)


@pytest.mark.parametrize("fatal", [set(), {0}, {299}, {100, 101, 102, 250}])
def test_each_item_comes_back_once_and_only_the_fatal_ones_fail(fatal):
    expected = [(i, None if i in fatal else i**2) for i in range(300)]
    assert squares(backend_that_dies(fatal.__contains__)) == expected


def test_an_item_is_not_blamed_for_two_deaths():
    deaths = [True, True]
    backend = backend_that_dies(lambda item: item == 50 and deaths and deaths.pop())
    assert squares(backend) == [(i, i**2) for i in range(300)]
    assert not deaths


def test_the_run_stops_if_no_worker_survives():
    with pytest.raises(ChildProcessError, match="in a row"):
        squares(backend_that_dies(lambda item: True))


@pytest.mark.parametrize(("seconds", "largest"), [(0, 1), (1e6, workers.LARGEST_CHUNK)])
def test_quick_items_are_sent_together_and_slow_ones_alone(monkeypatch, seconds, largest):
    monkeypatch.setattr(workers, "CHUNK_SECONDS", seconds)
    sizes = []
    squares(backend_that_dies(lambda item: False, sizes))
    assert max(sizes) == largest
