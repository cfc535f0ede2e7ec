# SPDX-License-Identifier: GPL-3.0-or-later
"""A Linux TUN interface. It lasts as long as its file is open, so even a crash removes it."""

import contextlib
import errno
import fcntl
import os
import re
import socket
import struct
import subprocess
import sys
from ipaddress import IPv4Interface, IPv6Interface
from pathlib import Path

from ..format.packet_code import MAX_PACKET_BYTES

Address = IPv4Interface | IPv6Interface

DEFAULT_NAME, DEFAULT_MTU = "prcldpc%d", 1500

# By the version of IP.
_LEAST_MTU = {4: 576, 6: 1280}

# From linux/if_tun.h, linux/if.h and linux/sockios.h.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _IFF_TUN_EXCL = 0x400454CA, 0x0001, 0x1000, 0x8000
_SIOCSIFFLAGS, _SIOCSIFADDR, _SIOCSIFNETMASK, _SIOCSIFMTU = 0x8914, 0x8916, 0x891C, 0x8922
_IFF_UP, _IFF_MULTICAST = 0x0001, 0x1000
_IFREQ = struct.Struct("16s24s")

_CONGESTION_CONTROL = Path("/proc/sys/net/ipv4/tcp_congestion_control")

_NEEDS_PRIVILEGE = (
    "making a network interface needs the capability CAP_NET_ADMIN; run this with sudo"
)


def check(address: Address, name: str, mtu: int) -> None:
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]*(%d)?", name) or len(name) > 15:
        raise ValueError(f"the interface's name, {name!r}, must be up to 15 letters and digits")
    if not _LEAST_MTU[address.version] <= mtu <= MAX_PACKET_BYTES:
        raise ValueError(
            f"the MTU, {mtu}, must be from {_LEAST_MTU[address.version]} to {MAX_PACKET_BYTES}"
        )


class Tun:
    def __init__(self, address: Address, name: str = DEFAULT_NAME, mtu: int = DEFAULT_MTU) -> None:
        """A name that ends in %d takes the first free number."""
        check(address, name, mtu)
        if not sys.platform.startswith("linux"):
            raise ValueError("a TUN interface needs Linux")
        self.mtu, self._file = mtu, -1
        try:
            self._file = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            flags = struct.pack("H", _IFF_TUN | _IFF_NO_PI | _IFF_TUN_EXCL)
            made = fcntl.ioctl(self._file, _TUNSETIFF, _IFREQ.pack(name.encode(), flags))
            self.name = _IFREQ.unpack(made)[0].rstrip(b"\0").decode()
            self._configure(address)
        except OSError as error:
            self.close()
            raise ValueError(_explanation(error, name)) from None

    def read(self) -> bytes | None:
        """None if no packet waits."""
        try:
            return os.read(self._file, 1 << 16)
        except BlockingIOError:
            return None
        except OSError as error:
            raise OSError(f"the interface {self.name} is gone ({error.strerror})") from None

    def write(self, packet: bytes) -> bool:
        """The system refuses what is not IP, and everything while the interface is down."""
        try:
            return os.write(self._file, packet) > 0
        except OSError:
            return False

    def avoid_bbr(self, address: Address) -> bool:
        """Returns whether it has changed anything. BBR spreads its packets out, so by turns half of
        them miss their turn, and it takes the delay for congestion. If that is the system's choice,
        a route of the interface's own has this host's connections use CUBIC."""
        metric = "0" if address.version == 4 else "255"  # ahead of the system's own route
        route = [str(address.network), "dev", self.name, "metric", metric, "congctl", "cubic"]
        with contextlib.suppress(OSError):
            if _CONGESTION_CONTROL.read_text().startswith("bbr"):
                words = ["ip", "route", "prepend", *route]
                return subprocess.run(words, capture_output=True, check=False).returncode == 0
        return False

    def close(self) -> None:
        if self._file >= 0:
            os.close(self._file)
            self._file = -1

    def _configure(self, address: Address) -> None:
        family = socket.AF_INET if address.version == 4 else socket.AF_INET6
        with socket.socket(family, socket.SOCK_DGRAM) as control:

            def change(request: int, value: bytes) -> None:
                fcntl.ioctl(control, request, _IFREQ.pack(self.name.encode(), value))

            change(_SIOCSIFMTU, struct.pack("i", self.mtu))
            if address.version == 4:
                self._set("disable_ipv6", 1)  # or its housekeeping would go on the air
                for request, value in [(_SIOCSIFADDR, address), (_SIOCSIFNETMASK, address.netmask)]:
                    change(request, struct.pack("H2x4s", family, value.packed))
            else:
                self._set("router_solicitations", 0)
                index, length = socket.if_nametoindex(self.name), address.network.prefixlen
                fcntl.ioctl(
                    control, _SIOCSIFADDR, struct.pack("16sIi", address.packed, length, index)
                )
            change(_SIOCSIFFLAGS, struct.pack("H", _IFF_UP | _IFF_MULTICAST))

    def _set(self, setting: str, value: int) -> None:
        with contextlib.suppress(OSError):  # a system without IPv6, or a container
            Path("/proc/sys/net/ipv6/conf", self.name, setting).write_text(str(value))


def _explanation(error: OSError, name: str) -> str:
    if isinstance(error, PermissionError):
        return _NEEDS_PRIVILEGE
    if error.errno in (errno.ENOENT, errno.ENODEV):
        return "there is no /dev/net/tun; run `modprobe tun`, or pass that device to the container"
    if error.errno in (errno.EBUSY, errno.EINVAL):
        return f"cannot make the interface {name} ({error.strerror}); is that name taken?"
    return f"cannot make the interface {name}: {error.strerror}"
