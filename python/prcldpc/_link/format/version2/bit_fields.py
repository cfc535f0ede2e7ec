# SPDX-License-Identifier: GPL-3.0-or-later
"""Fields of any width, the most significant bit first."""


class FieldWriter:
    def __init__(self) -> None:
        self._value = self.bits = 0

    def put(self, value: int, width: int) -> None:
        assert 0 <= value < 1 << width
        self._value, self.bits = self._value << width | value, self.bits + width

    def put_bytes(self, data: bytes, length_width: int) -> None:
        self.put(len(data), length_width)
        self.put(int.from_bytes(data, "big"), 8 * len(data))

    def put_list(self, values: tuple[int, ...], length_width: int, width: int) -> None:
        self.put(len(values), length_width)
        for value in values:
            self.put(value, width)

    def filled_to(self, size: int) -> bytes:
        return (self._value << (8 * size - self.bits)).to_bytes(size, "big")


class FieldReader:
    def __init__(self, data: bytes) -> None:
        self._value, self._left = int.from_bytes(data, "big"), 8 * len(data)

    def take(self, width: int) -> int:
        if width > self._left:
            raise ValueError("a header ends too soon")
        self._left -= width
        return self._value >> self._left & ((1 << width) - 1)

    def take_bytes(self, length_width: int) -> bytes:
        length = self.take(length_width)
        return self.take(8 * length).to_bytes(length, "big")

    def take_list(self, length_width: int, width: int) -> tuple[int, ...]:
        return tuple(self.take(width) for _ in range(self.take(length_width)))
