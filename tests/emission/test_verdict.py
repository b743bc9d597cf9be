"""No made-up job is falsely "under" or falsely "over", and the test of that can fail."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tcell.emission import _assessment, _coupling, _sources, _uncertainty
from tests.emission.made_up_jobs import job
from tests.references.sources_on_a_site import ETA, c, greatest_field

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("made_up_jobs")]

SEEDS = range(2000)
ACCURACY_DB = 0.03  # of the two height scans, and of the interpolation between frequencies


def is_false(verdict, made):
    return {"under": made.margin < -ACCURACY_DB, "over": made.margin > ACCURACY_DB}.get(verdict)


def test_no_verdict_is_false_and_ten_decibels_to_spare_are_enough():
    false, uncleared, counts = [], [], Counter()
    for seed in SEEDS:
        made = job(seed)
        found = made.assessed()
        counts[found.verdict] += 1
        if is_false(found.verdict, made):
            false.append((seed, made.margin, found.headline))
        if made.fully_measured and made.spare >= 10:
            counts["with 10 dB to spare"] += 1
            if found.verdict != "under":
                uncleared.append((seed, made.spare, found.headline))
    assert not false
    assert not uncleared
    assert len(counts) == 4 and min(counts.values()) > 100, counts


def only_the_wire(frequency, distance, height, exact=_sources.wire_and_loop):
    return exact(frequency, distance, height)[:1]


def bridged(limit, chosen, top, readings, chain, scope=_assessment._scope):
    return scope(limit, chosen, top, replace(readings, bands=((0, np.inf),)), chain)


FAULTS = {
    "the limit at a bin's centre": (_uncertainty, "_rise", lambda n, levels, f, reach: 0 * f),
    "any site for any limit": (
        _uncertainty,
        "own_site",
        lambda c, _: (c.distance, c.device_height),
    ),
    "gaps taken as measured": (_assessment, "_scope", bridged),
    "every source a wire": (_sources, "wire_and_loop", only_the_wire),
    "a matched cell": (_coupling, "mismatch_error", lambda cell: 0.0),
    "a device without size": (_uncertainty, "_over_the_device", lambda *place: np.zeros(2)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_gives_a_false_verdict(fault, monkeypatch):
    monkeypatch.setattr(*FAULTS[fault])
    assert any(is_false(job(seed).assessed().verdict, job(seed)) for seed in SEEDS)


@pytest.mark.parametrize("site", [(3, 0.8), (10, 1.5), (1, 0.1), (30, 2.0), (2, None)])
def test_a_wire_and_a_loop_have_the_fields_of_their_current_elements(site):
    frequency = np.geomspace(5e6, 1e9, 60)
    k = 2 * np.pi * frequency / c
    one_watt = np.sqrt(6 * np.pi / ETA) / np.array([k, k**2])
    known = [[greatest_field(kind, f, *site) for f in frequency] for kind in ("wire", "loop")]
    errors = 20 * np.log10(_sources.wire_and_loop(frequency, *site) / (one_watt * known))
    assert np.abs(errors).max() < ACCURACY_DB
