"""The program saves and ends when the Python that started it dies."""

import json
import signal
import subprocess
import sys
import time

import pytest

from spinmark._program import program

# The run would take hours, and saves only when it is stopped.
CALLER = """
import os, sys, threading, spinmark
study = dict(n=16, ebn0=4, sweeps=10**8, threads=1, backend="cpu", save_every="1h", time_limit="1m", out="run")
"""
IN_MAIN = "spinmark.simulate(**study)"
IN_THREAD = "threading.Thread(target=spinmark.simulate, kwargs=study, daemon=True).start(); os.read(0, 1);"
WITH_FORK = IN_THREAD + "os.fork() or os.close(2) or os.read(0, 1); os._exit(0)"


def status():
    return json.loads(subprocess.check_output([program(), "status", "run", "--format=json"]))[0]


@pytest.mark.parametrize(
    ("call", "death"),
    [(IN_MAIN, signal.SIGKILL), (IN_THREAD, None), (WITH_FORK, None)],
    ids=["SIGKILL", "exit beside a thread", "a fork lives on"],
)
def test_program_ends_with_python(tmp_path, call, death):
    line = [sys.executable, "-c", CALLER + call]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as python:
        assert b"1 point" in python.stderr.readline()
        time.sleep(0.3)  # the chains have begun by then
        assert status()["state"] == "running"
        if death:
            python.send_signal(death)
        else:
            python.stdin.write(b"\n")
        python.wait()
        deadline = time.monotonic() + 20
        while status()["state"] == "running" and time.monotonic() < deadline:
            time.sleep(0.05)
        assert status()["state"] == "stopped"
    assert list(tmp_path.glob("run/state/checkpoints/*.spm"))
