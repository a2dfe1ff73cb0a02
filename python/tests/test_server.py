"""The command and the function, as a client sees them. Hostile input is in test/integration."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgpack
import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import ClientConnection, connect

from phalanx_sim import InputError, serve
from phalanx_sim.cli import main
from phalanx_sim.errors import ProtocolError
from phalanx_sim.wire import decode_client_packet
from simulators import Lift

SIMULATORS = Path(__file__).with_name("simulators.py")
PROTOCOL = (Path(__file__).parents[2] / "docs" / "protocol.md").read_text()
LIFT = [f"{SIMULATORS}:Lift", "--parameter", "gain=0.5,0.25,1.5,dynamic", "--figure", "height"]
COMMAND = ["-m", "phalanx_sim", "--port", "0"]


@contextmanager
def running(*arguments: str, token: str = "") -> Iterator[str]:
    environment = {**os.environ, "PHALANX_TOKEN": token}
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.PIPE, text=True, env=environment
    ) as server:
        try:
            assert server.stdout is not None
            announced = re.fullmatch(r"listening on (ws://127\.0\.0\.1:\d+)\n", server.stdout.readline())
            assert announced
            yield announced[1]
        finally:
            server.send_signal(signal.SIGINT)
        assert server.wait(30) == 0


class Client:
    def __init__(self, connection: ClientConnection) -> None:
        self.connection = connection

    def ask(self, name: str, **body: object) -> Any:
        self.connection.send(msgpack.packb({"type": 2, "data": [name, body], "nsp": "/", "id": 0}))
        return msgpack.unpackb(self.connection.recv(30, decode=False))["data"][0]

    def reset(self, *seeds: int) -> Any:
        return self.ask("reset", episodes=[{"seed": seed} for seed in seeds])


@contextmanager
def admitted(url: str, token: str = "") -> Iterator[Client]:
    with connect(f"{url}/socket.io/?EIO=4&transport=websocket", proxy=None) as connection:
        assert connection.recv(30, decode=True).startswith("0{")
        connection.send(msgpack.packb({"type": 0, "data": {"token": token}, "nsp": "/"}))
        assert msgpack.unpackb(connection.recv(30, decode=False))["type"] == 0
        client = Client(connection)
        assert client.ask("hello", protocol=1)["protocol"] == 1
        yield client


def eventually(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.parametrize("workers", ["1", "2"])
def test_the_session_vectors(workers: str) -> None:
    blocks = re.findall(r"```hex (client|server)\n(.*?)```", PROTOCOL, re.DOTALL)
    _, _, *exchanges = (bytes.fromhex(digits) for _, digits in blocks)
    assert len(exchanges) == 10
    with running(*COMMAND, *LIFT, "--workers", workers) as url, admitted(url) as client:
        for request, reply in zip(exchanges[::2], exchanges[1::2], strict=True):
            client.connection.send(request)
            assert client.connection.recv(30) == reply


def test_the_malformed_vectors() -> None:
    rows = re.findall(r"^\| `([0-9a-f ]+)` \| (.+?) \|$", PROTOCOL, re.MULTILINE)
    assert len(rows) >= 8
    for digits, reason in rows:
        with pytest.raises(ProtocolError, match=re.escape(reason)):
            decode_client_packet(bytes.fromhex(digits))


def test_workers_share_the_episodes_never_see_the_token_and_free_those_of_a_client_that_left(
    tmp_path: Path,
) -> None:
    log = tmp_path / "closed"
    arguments = [f"{SIMULATORS}:Telling", "--arg", f"log={log}", "--workers", "2"]
    with running(*COMMAND, *arguments, token="sesame") as url:
        with admitted(url, "sesame") as client:
            processes, tokens = np.frombuffer(client.reset(1, 2, 3, 4)["states"], "<f4").reshape(4, 2).T
            assert processes[0] == processes[1] != processes[2] == processes[3]
            assert not tokens.any()
            assert not log.exists()
        assert eventually(lambda: log.exists() and sorted(log.read_text().split()) == ["1", "2", "3", "4"])


def test_a_crash_drops_the_clients_of_that_worker_and_the_server_goes_on() -> None:
    with running(*COMMAND, f"{SIMULATORS}:Troubled", "--arg", "trouble=crash") as url:
        with admitted(url) as victim, admitted(url) as bystander:
            victim.reset(3)
            bystander.reset(1)
            for client in (victim, bystander):
                with pytest.raises(ConnectionClosed):
                    client.ask("step", sequence=1, actions=bytes(8))
        with admitted(url) as client:
            client.reset(1)
            assert client.ask("step", sequence=1, actions=bytes(8))["status"] == b"\0"


def test_a_script_serves_a_lambda_without_a_main_guard_and_with_its_gymnasium_registrations() -> None:
    script = (
        "import gymnasium, lbforaging, phalanx_sim\n"
        "phalanx_sim.serve(lambda: gymnasium.make('Foraging-5x5-2p-1f-v3', disable_env_checker=True), port=0)"
    )
    with running("-c", script) as url, admitted(url) as client:
        assert client.ask("hello", protocol=1)["spec"] == {
            "name": "Foraging-5x5-2p-1f-v3",
            "version": 1,
            "agents": [{"observationSize": 9, "actionCount": 6}] * 2,
            "stepLimit": 50,
        }


def refusal(arguments: Sequence[str], capsys: pytest.CaptureFixture[str]) -> str:
    with pytest.raises(SystemExit, match="2"):
        main(["--port", "0", *arguments])
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    return printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["no_such_simulator"], 'no module "no_such_simulator"'),
        (["missing.py"], "There is no file"),
        (["Foraging-8x8-2p-2f-v3"], "MODULE:ID"),
        ([f"{SIMULATORS}:Lyft"], 'has no "Lyft"'),
        ([f"{SIMULATORS}:Troubled"], "--arg KEY=VALUE"),
        ([f"{SIMULATORS}:Pair"], "--step-limit"),
        (["mpe2.simple_spread_v4:env"], "parallel_env"),
        (["gymnasium:CartPole-v1"], "Tuple spaces"),
        ([*LIFT, "--parameter", "gain=2,0,1"], "default must lie"),
        ([*LIFT, "--parameter", "gain=2"], "NAME=DEFAULT,MIN,MAX"),
        ([*LIFT, "--workers", "0"], "workers cannot be 0"),
        ([*LIFT, "--bins", "1"], "bins cannot be 1"),
        ([*LIFT, "--port", "70000"], "from 0 to 65535"),
        ([*LIFT, "--cert", "missing.pem"], "--cert and --key"),
        ([*LIFT, "--cert", str(SIMULATORS), "--key", str(SIMULATORS)], "PEM form"),
        ([*LIFT, "--host", "0.0.0.0"], "needs a token"),
    ],
)
def test_a_mistake_is_one_line_and_exit_code_2(
    arguments: Sequence[str],
    message: str,
    capsys: pytest.CaptureFixture[str],
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    monkeypatch.delenv("PHALANX_TOKEN", raising=False)
    assert message in refusal(arguments, capsys)


def test_a_busy_port(capsys: pytest.CaptureFixture[str]) -> None:
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in refusal([*LIFT, "--port", str(taken.getsockname()[1])], capsys)


def test_an_instance_in_place_of_a_function() -> None:
    with pytest.raises(InputError, match="a function that makes the simulator"):
        serve(Lift(), port=0)  # type: ignore[arg-type]
