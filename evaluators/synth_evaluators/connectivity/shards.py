"""One step of a large layer, on every allowed core.

Chunks of the layer list their outcomes, sorted into shards by their hash. Each shard then merges its own
states, in a table that fits the cache. Chunks and shards depend on the layer's size alone, and every sum is
taken in their order, so the digits are the same on any number of cores.
"""

from typing import NamedTuple

import numpy as np

from .. import cores
from ..jit import lean_kernel
from ..model.structure import Floats, Ints
from .layers import Layers, Row, clear_table, list_outcome, merge
from .plan import Plan
from .states import ALIVE, Indices, masks_of
from .steps import Layout, Steps
from .wide import Words, digest, load, store, zero

_LEAST_CHUNK = 1 << 14  # states
_MOST_CHUNKS = 1 << 9
_SHARD = 1 << 15  # outcomes
_MOST_SHARD_BITS = 10
_TASK = 1 << 18  # the states that a core takes on at a time, at most


class _Work(NamedTuple):
    layer: Row  # once its outcomes are listed, each shard is merged into a stretch of it
    listed: Row  # each chunk has a stretch; in the end it holds the next layer
    places: Indices
    targets: Indices
    size: int
    chunk: int
    shard_bits: int
    starts: Ints  # [chunk, shard] in `listed`, and each chunk's end
    ended: Floats  # a row for each chunk


def take_step(plan: Plan, layers: Layers, index: int, traced: int, floor: float) -> int:
    """Write the next layer, for which there must be room. Returns how many targets that adds to the trace."""
    size, outcomes, words = int(layers.sizes[index]), int(plan.steps[index]["outcomes"]), plan.words
    chunk = max(_LEAST_CHUNK, -(-size // _MOST_CHUNKS))
    chunks, shard_bits = -(-size // chunk), min((size * outcomes // _SHARD).bit_length(), _MOST_SHARD_BITS)
    work = _Work(
        Row(layers.states[index & 1], layers.masses[index & 1]),
        Row(layers.states[~index & 1], layers.masses[~index & 1]),
        layers.places,
        layers.targets[traced : traced + size * outcomes],
        size,
        chunk,
        shard_bits,
        np.zeros((chunks, (1 << shard_bits) + 1), np.int64),
        np.zeros((chunks, 3)),
    )
    tasks = max(size // _TASK, 2 * cores.allowed())

    def list_chunks(first: int, stop: int) -> None:
        scratch = Row(np.empty(chunk * outcomes * len(words), np.int64), np.empty(chunk * outcomes))
        fates, steps = np.empty(chunk * outcomes, np.int32), plan.steps[index:]
        _list_chunks(steps, plan.layout, words, floor, work, scratch, fates, first, stop)

    cores.share(list_chunks, chunks, tasks)
    layers.ended[:] += work.ended.sum(axis=0)
    lengths = np.diff(work.starts.sum(axis=0))
    stretches, counts = np.cumsum(lengths) - lengths, np.empty_like(lengths)

    def merge_shards(first: int, stop: int) -> None:
        table = np.empty(max(16, 1 << int(2 * lengths[first:stop].max(initial=0)).bit_length()), np.int32)
        _merge_shards(words, work, table, stretches, lengths, counts, first, stop)

    cores.share(merge_shards, len(lengths), tasks)
    packed = np.cumsum(counts) - counts
    cores.share(lambda *some: _pack(words, work, stretches, counts, packed, *some), len(lengths), tasks)
    if len(work.targets):
        cores.share(
            lambda first, stop: _renumber(work.targets[first:stop], work.places), size * outcomes, tasks
        )
    layers.sizes[index + 1] = counts.sum()
    return len(work.targets)


@lean_kernel
def _list_chunks(
    steps: Steps,
    layout: Layout,
    words: Words,
    floor: float,
    work: _Work,
    scratch: Row,
    fates: Indices,
    first_chunk: int,
    stop_chunk: int,
) -> None:
    step, size, targets = steps[0], work.size, work.targets
    masks = masks_of(layout, zero(words))
    for chunk in range(first_chunk, stop_chunk):
        first, stop, starts = chunk * work.chunk, min((chunk + 1) * work.chunk, size), work.starts[chunk]
        for outcome in range(step.outcomes):
            start = outcome * (stop - first)
            listed = Row(scratch.states[start * len(words) :], scratch.masses[start:])
            its_fates = fates[start : start + stop - first]
            list_outcome(step, outcome, layout, words, masks, work.layer, first, floor, listed, its_fates)
        count, ended = (stop - first) * step.outcomes, work.ended[chunk]
        for index in range(count):
            if fates[index] == ALIVE:
                fates[index] = shard = digest(load(scratch.states, index, words), words, work.shard_bits)
                starts[np.uint64(shard)] += 1
            else:
                ended[fates[index]] += scratch.masses[index]
        starts[0] += first * step.outcomes
        for shard in range(1, len(starts)):
            starts[shard] += starts[shard - 1]
        for back in range(count):
            last = np.uint64(count - 1 - back)
            if fates[last] >= 0:
                its_shard = np.uint64(fates[last])
                place = fates[last] = starts[its_shard] = starts[its_shard] - 1
                store(work.listed.states, place, load(scratch.states, last, words))
                work.listed.masses[np.uint64(place)] = scratch.masses[last]
        for outcome in range(step.outcomes if len(targets) else 0):
            for index in range(stop - first):
                targets[outcome * size + first + index] = fates[outcome * (stop - first) + index]


@lean_kernel
def _merge_shards(
    words: Words,
    work: _Work,
    table: Indices,
    stretches: Ints,
    lengths: Ints,
    counts: Ints,
    first: int,
    stop: int,
) -> None:
    for shard in range(first, stop):
        bits, end = clear_table(table, lengths[shard]), stretches[shard]
        for starts in work.starts:
            for index in range(starts[shard], starts[shard + 1]):
                state, mass = load(work.listed.states, index, words), work.listed.masses[np.uint64(index)]
                place, end = merge(state, mass, words, table, bits, work.shard_bits, work.layer, end)
                if len(work.targets):
                    work.places[index] = place
        counts[shard] = end - stretches[shard]


@lean_kernel
def _pack(
    words: Words, work: _Work, stretches: Ints, counts: Ints, packed: Ints, first: int, stop: int
) -> None:
    """Close the gaps between the merged shards."""
    for shard in range(first, stop):
        source, target = stretches[shard], packed[shard]
        masses, packed_masses = work.layer.masses[source:], work.listed.masses[target:]
        for index in range(counts[shard]):
            store(work.listed.states, target + index, load(work.layer.states, source + index, words))
            packed_masses[index] = masses[index]
        for chunk in range(len(work.starts) if len(work.targets) else 0):
            for index in range(work.starts[chunk, shard], work.starts[chunk, shard + 1]):
                work.places[index] += target - source


@lean_kernel
def _renumber(targets: Indices, places: Indices) -> None:
    for index in range(len(targets)):
        if targets[index] >= 0:
            targets[index] = places[targets[index]]
