"""Run a command with its output sent to a file, and print its wall time and peak memory.

A child's peak memory starts at that of its parent, so this must be a small process of its own.
"""

import json
import os
import signal
import sys
import time

output, patience, *command = sys.argv[1:]
redirects = [
    (os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644),
    (os.POSIX_SPAWN_OPEN, 2, f"{output}.err", os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644),
]
start = time.perf_counter()
child = os.posix_spawnp(command[0], command, os.environ, file_actions=redirects)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.alarm(int(float(patience)))
_, status, usage = os.wait4(child, 0)
seconds = time.perf_counter() - start
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps([seconds, megabytes, os.waitstatus_to_exitcode(status)]))
