"""The pipe to the Node process that runs Lazuli."""
import json
import subprocess
from pathlib import Path

SERVER = Path(__file__).resolve().parent.parent / "server.ts"

# Anything else is a fault in Lazuli, which no test should be able to catch by accident.
ERRORS = {
    "DTypeError": TypeError,
    "IndexError": IndexError,
    "MemoryError": MemoryError,
    "ShapeError": ValueError,
    "ValueError": ValueError,
}

_node = subprocess.Popen(
    ["node", "--import", "tsx", str(SERVER)],
    cwd=SERVER.parents[2],
    stdin=subprocess.PIPE,
    stdout=subprocess.PIPE,
    text=True,
)
_released = []


class Handle:
    """Keeps an array alive in the Node process."""

    def __init__(self, number):
        self.number = number

    def __del__(self, released=_released):
        released.append(self.number)


def exchange(request, args, decode):
    """Sends a request whose arguments are ready for JSON, and returns the reply's value."""
    released = [_released.pop() for _ in range(len(_released))]
    message = {"request": request, "args": args, "released": released}
    print(json.dumps(message, allow_nan=False), file=_node.stdin, flush=True)
    line = _node.stdout.readline()
    if not line:
        raise RuntimeError(f"the Node process ended with status {_node.wait()}")
    reply = json.loads(line, object_hook=decode)
    if "error" in reply:
        raise ERRORS.get(reply["error"], RuntimeError)(reply["message"])
    return reply.get("value")
