# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc link ip between network namespaces. benchmarks/ip.py has the speeds."""

import signal
from pathlib import Path

import pytest
from support.flowgraphs import wait_until
from support.hosts import hosts_on
from support.on_air import FREQUENCY, compiled

EXAMPLE = Path(__file__).parents[3] / "examples/hackrf_ip.grc"


def test_ping_and_tcp_cross_and_the_link_outlives_a_restart(air):
    with hosts_on(air) as (near, far):
        for host in (near, far):
            host.start()
        assert far.ping(near, 1) and near.ping(far, 1)
        with near.sending(far, 100_000):
            pass
        far.stop(signal.SIGKILL)
        assert far.interfaces() == ["lo"]
        far.start()
        assert near.ping(far, 1)

        assert near.interfaces() == ["lo", "prcldpc0"]
        *_, view, last = near.stop()
        assert near.link.returncode == 0 and near.interfaces() == ["lo"]
    [sent] = [one for one in view["peers"] if (one["direction"], one["peer"]) == ("to", "2")]
    assert sent["bytes"] > 100_000 and sent["air_format"] == 2 and 14 < sent["esn0_db"] < 19
    assert last["report"]["sent"] > 70 and last["report"]["refused"] == 0


@pytest.mark.slow
def test_ipv6_crosses(air):
    with hosts_on(air, ("2001:db8::1/64", "2001:db8::2/64")) as (near, far):
        for host in (near, far):
            host.start()
        assert near.ping(far, 2)


def test_the_example_with_the_stock_block_answers_the_command(air):
    with hosts_on(air) as (near, far):
        near.start()
        far.start_program(
            *compiled(EXAMPLE), "--frequency", "433.92e6", "--address", 2, "--peer", 1
        )
        wait_until(lambda: "tun0" in far.interfaces())
        far.run(
            "sh", "-c", "ip address add 192.0.2.2/24 dev tun0 && ip link set tun0 up", check=True
        )
        assert near.ping(far, 2)


@pytest.mark.parametrize(
    ("before", "words", "expected"),
    [
        (
            ["setpriv", "--bounding-set=-net_admin"],
            ["192.0.2.1/24"],
            "CAP_NET_ADMIN; run this with sudo",
        ),
        ([], ["192.0.2.1/24", "--interface", "lo"], "is that name taken?"),
        ([], ["192.0.2.1/24", "--interface", "../x"], "letters and digits"),
        ([], ["192.0.2.1/24", "--mtu", "9000"], "from 576 to 8192"),
        ([], ["192.0.2/24"], "such as 192.0.2.1/24"),
    ],
)
def test_a_refusal_names_the_cause_and_leaves_nothing(before, words, expected, air):
    with hosts_on(air, ["192.0.2.1/24"]) as [host]:
        command = ["prcldpc", "link", "ip", *words, "--radio", "hackrf", "--frequency", FREQUENCY]
        done = host.run_with_radio(*before, *command)
        assert done.returncode == 2 and host.interfaces() == ["lo"]
    [line] = done.stderr.splitlines()
    assert expected in line
