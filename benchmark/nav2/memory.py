"""The memory that a set of processes would take if nothing else ran."""
import mmap
from collections.abc import Iterable
from pathlib import Path

import numpy as np

# Bits of an entry in /proc/PID/pagemap.
PRESENT = np.uint64(1 << 63)
SHAREABLE = np.uint64(1 << 61)  # the page is a file's, or shared memory


def megabytes(process_ids: Iterable[int]) -> float:
    """Count each resident page once, however many processes in or out of the set map it.

    PSS would credit a share of numpy and rclpy to the harness, and RSS count a library many times.
    """
    private, shared = 0, set()
    for process in process_ids:
        with open(f'/proc/{process}/pagemap', 'rb', buffering=0) as pagemap:
            for line in Path(f'/proc/{process}/maps').read_text().splitlines():
                addresses, _, offset, device, inode = line.split()[:5]
                first, end = (int(word, 16) // mmap.PAGESIZE for word in addresses.split('-'))
                pagemap.seek(8 * first)
                pages = np.frombuffer(pagemap.read(8 * (end - first)), np.uint64)
                flags = pages & (PRESENT | SHAREABLE)
                private += int((flags == PRESENT).sum())
                in_file = int(offset, 16) // mmap.PAGESIZE + np.flatnonzero(flags > PRESENT)
                shared.update((device, inode, page) for page in in_file.tolist())
    return (private + len(shared)) * mmap.PAGESIZE / 1e6
