# SPDX-License-Identifier: GPL-3.0-or-later
"""Network namespaces that have no interface, and are joined only by simulated radios."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile

from support.flowgraphs import PATIENCE, wait_until
from support.on_air import FREQUENCY
from support.radios import unavailable

_SERVER = """
import socket, sys, time, hashlib
with socket.create_server((sys.argv[1], 5001)) as s:
    print("listening", flush=True)
    connection, _ = s.accept()
    start, digest, size = time.monotonic(), hashlib.sha256(), 0
    while data := connection.recv(1 << 16):
        digest.update(data)
        size += len(data)
    print(8 * size / (time.monotonic() - start), digest.hexdigest())
    connection.close()
"""
_CLIENT = """
import socket, sys, random, hashlib
data = random.Random(1).randbytes(int(sys.argv[2]))
with socket.create_connection((sys.argv[1], 5001)) as connection:
    connection.sendall(data)
    connection.shutdown(socket.SHUT_WR)
    connection.recv(1)
print(hashlib.sha256(data).hexdigest())
"""


class Host:
    """The namespace lasts until `close`, whatever runs in it."""

    def __init__(self, radio, address):
        for command in ("unshare", "nsenter", "ip", "ping"):
            if not shutil.which(command):
                unavailable(f"the tests of IP need {command}")
        if not os.access("/dev/net/tun", os.R_OK | os.W_OK):
            unavailable("the tests of IP need /dev/net/tun")
        own_user = [] if os.geteuid() == 0 else ["--map-root-user"]
        words = ["unshare", *own_user, "--net", "sh", "-c", "echo ready && exec cat"]
        self._holder = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if self._holder.stdout.readline() != b"ready\n":
            unavailable("the tests of IP need a network namespace")
        self._enter = ["nsenter", "--target", str(self._holder.pid), "--net"]
        self._enter += ["--user", "--preserve-credentials"] * len(own_user)
        self.radio, self.address, self.ip = radio, address, address.partition("/")[0]
        self.link, self._children = None, []
        assert self.interfaces() == ["lo"]

    def run(self, *words, **options):
        command = [*self._enter, *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)

    def run_with_radio(self, *words):
        command = [*self._enter, *words]
        return self.radio.run(command, capture_output=True, text=True, timeout=PATIENCE)

    def popen(self, *words):
        command = [*self._enter, *map(str, words)]
        self._children.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return self._children[-1]

    def interfaces(self):
        """But for the empty tunnels that some kernels put in every namespace."""
        listed = json.loads(self.run("ip", "-json", "link").stdout)
        return [
            one["ifname"] for one in listed if one["link_type"] in ("loopback", "none", "ether")
        ]

    def start(self, *more):
        words = ["prcldpc", "link", "ip", self.address, "--radio", self.radio.kind, "--json-lines"]
        self.start_program(*words, "--frequency", FREQUENCY, *more)

    def start_program(self, *words):
        def listens():
            assert self.link.poll() is None, "it ended at once"
            return any(event.get("mode") == "receive" for event in self.radio.events()[before:])

        before, self._output = len(self.radio.events()), tempfile.TemporaryFile("w+")  # noqa: SIM115
        self.link = self.radio.popen(
            [*self._enter, *words], stdin=subprocess.PIPE, stdout=self._output
        )
        wait_until(listens)

    def stop(self, how=signal.SIGTERM):
        """Returns the lines that the command printed."""
        self.link.send_signal(how)
        self.link.communicate(timeout=PATIENCE)
        with self._output as output:
            output.seek(0)
            return [json.loads(line) for line in output]

    def ping(self, other, count, spacing=0.5, seconds=30):
        """The round trips in seconds. It goes on until it has so many, or the time is up."""
        done = self.run("ping", "-n", "-c", count, "-i", spacing, "-w", seconds, other.ip)
        return round_trips_in(done.stdout)

    @contextlib.contextmanager
    def sending(self, other, size):
        """By TCP. Afterwards the list holds the bits a second that the other end counted."""
        server, speed = other.popen(sys.executable, "-c", _SERVER, other.ip), []
        assert server.stdout.readline() == "listening\n"
        client = self.popen(sys.executable, "-c", _CLIENT, other.ip, size)
        yield speed
        bits_per_second, digest = server.communicate(timeout=2 * PATIENCE)[0].split()
        assert client.communicate(timeout=PATIENCE)[0].strip() == digest
        speed.append(float(bits_per_second))

    def close(self):
        for process in filter(None, (self.link, *self._children, self._holder)):
            process.kill()
            process.wait()


def round_trips_in(output):
    return [float(time) / 1000 for time in re.findall(r"time=([\d.]+) ms", output)]


@contextlib.contextmanager
def hosts_on(air, addresses=("192.0.2.1/24", "192.0.2.2/24")):
    """HackRFs, because UHD must never be in a namespace that has an interface."""
    with contextlib.ExitStack() as stack:
        yield [
            stack.enter_context(contextlib.closing(Host(air.radio("hackrf", ppm=ppm), address)))
            for address, ppm in zip(addresses, (6, -6, 1), strict=False)
        ]
