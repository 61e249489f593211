"""A Dask worker on loopback: `stalling_worker.py SCHEDULER`.

While its folder holds a file that is named after a point in a task, the first task to get there
renames that file to "stalled" and stops for good, so that a test can kill it exactly there.
While it holds a file "unshared", the worker sees none of the caller's files.
"""

import asyncio
import os
import sys
import threading

from distributed import Worker

from dnacomp._api.batch import worker
from dnacomp._collection import remote
from dnacomp._io.output import Output
from dnacomp._native import mix


def stall_after(owner, name, point):
    function = getattr(owner, name)

    def stalling(*arguments):
        result = function(*arguments)
        if os.path.exists(point):
            os.rename(point, "stalled")
            threading.Event().wait()
        return result

    setattr(owner, name, stalling)


async def serve(scheduler):
    # A worker serves HTTP even without a dashboard.
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(scheduler, nthreads=1, local_directory=".", death_timeout=60, **local) as me:
        await me.finished()


if __name__ == "__main__":
    stall_after(mix, "encode", "coding")
    stall_after(Output, "write", "writing")
    stall_after(worker.Compression, "run", "written")
    stall_after(remote._Task, "run", "grouped")
    is_here = remote._is_here
    remote._is_here = lambda origin: not os.path.exists("unshared") and is_here(origin)
    is_wanted = worker.is_wanted
    worker.is_wanted = lambda draft: not os.path.exists("unshared") and is_wanted(draft)
    asyncio.run(serve(sys.argv[1]))
