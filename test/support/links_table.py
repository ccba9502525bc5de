"""The highway's limits, judged from links.csv alone."""

import numpy as np


def assert_links_keep_the_limits(links, orthogonal=False):
    assert len(links) > 50
    slack = 1 + 1e-5  # the table has seven digits
    senders, receivers = (
        set(zip(links.slot, links[end], strict=True)) for end in ("sender", "receiver")
    )
    assert not senders & receivers
    by_sender = links.groupby(["slot", "sender"])
    assert by_sender.size().max() <= 2
    assert by_sender.power.sum().max() <= 10**-0.7 * slack

    carriers = links.groupby(["slot", "sender", *["receiver"] * orthogonal])
    band = carriers.bandwidth.first()
    assert band.groupby("slot").sum().max() <= 20e6 * slack
    assert (carriers.bits.sum() <= 4.4 * band * 1e-3 * slack).all()
    interference = (carriers.power.cumsum() - links.power) * links.gain
    sinr = links.power * links.gain / (interference + links.bandwidth * 10**-19.5)
    assert (links.bits <= 0.6 * links.bandwidth * np.log2(1 + sinr) * 1e-3 * slack + 1e-3).all()
