"""A Dask scheduler and one worker on loopback: `faulty_cluster.py FAULT`. It prints its address.

With "dies", the process is killed when a client first asks for a result. With "other-version", the
worker claims another version of dnacomp.
"""

import asyncio
import os
import signal
import sys

from distributed import Scheduler, Worker

from dnacomp import _tasks

# Both serve HTTP even without a dashboard.
LOCAL = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def die(**request):
    os.kill(os.getpid(), signal.SIGKILL)


async def serve(fault):
    async with Scheduler(port=0, protocol="tcp://", **LOCAL) as scheduler:
        if fault == "dies":
            scheduler.handlers["gather"] = die
        else:
            _tasks.__version__ = "0.0.0"
        async with Worker(scheduler.address, nthreads=1, local_directory=".", **LOCAL):
            print(scheduler.address, flush=True)
            await scheduler.finished()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
