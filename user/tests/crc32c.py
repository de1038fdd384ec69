#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-only
"""Print the CRC32C of standard input, by its definition: a byte at a time."""
import sys

POLYNOMIAL = 0x82F63B78
ONES = 0xFFFFFFFF


def remainder(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ POLYNOMIAL * (value & 1)
    return value


def crc32c(data: bytes) -> int:
    table = [remainder(byte) for byte in range(256)]
    crc = ONES
    for byte in data:
        crc = crc >> 8 ^ table[crc & 0xFF ^ byte]
    return crc ^ ONES


print(f"{crc32c(sys.stdin.buffer.read()):08x}")
