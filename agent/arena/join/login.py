"""Where and as whom to log in."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit

from agent.arena.options import JoinOptions
from agent.broker.naming.confidential import holds_a_secret

_FOR_EVER_MILLIS = 2**31 - 1
_TOKEN, _PASSWORD = "WAVETAC_AUTH_TOKEN", "WAVETAC_PASSWORD"
_NAME = re.compile(r"\w+( \w+)*", re.ASCII)


@dataclass(frozen=True)
class Login:
    """Either a server's `jms_url`, or a tournament scheduler that hands one out for each game."""

    name: str
    jms_url: str | None = None
    tournament_url: str | None = None
    tournament: str = ""
    auth_token: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    queue_name: str | None = None
    server_queue: str | None = None

    def check(self) -> None:
        # The server lets other names in, and then drops all their messages.
        if not _NAME.fullmatch(self.name):
            raise ValueError(f"--name takes letters, digits, _ and spaces, not {self.name!r}")
        if (self.jms_url is None) == (self.tournament_url is None):
            raise ValueError("give either --jms-url or --tournament-url")
        if holds_a_secret(self.jms_url or self.tournament_url or ""):
            raise ValueError(
                "the address holds a password or a token, and results record it: "
                "give those in WAVETAC_PASSWORD and WAVETAC_AUTH_TOKEN"
            )
        if self.jms_url is not None:
            address = re.fullmatch(r"(tcp|ssl)://[-\w.]+:([0-9]{1,5})/?(\?\S+)?", self.jms_url)
            if address is None or not 0 < int(address[2]) < 2**16:
                raise ValueError(f"--jms-url takes tcp://HOST:PORT, not {self.jms_url!r}")
        elif urlsplit(self.tournament_url).scheme not in ("http", "https"):
            raise ValueError(f"--tournament-url takes an http address, not {self.tournament_url!r}")
        elif not (self.tournament and self.auth_token):
            raise ValueError("a tournament needs --tournament NAME and WAVETAC_AUTH_TOKEN")

    def for_broker_core(self) -> dict[str, str]:
        settings = {
            "username": self.name,
            "password": self.password,
            "jmsBrokerUrl": self.jms_url,
            "brokerQueueName": self.queue_name,
            "serverQueueName": self.server_queue,
            "tourneyUrl": self.tournament_url,
            # It pastes these two into a URL as they are.
            "tourneyName": quote(self.tournament, safe=""),
            "authToken": quote(self.auth_token, safe=""),
            "retryTimeLimit": str(_FOR_EVER_MILLIS),  # we know better when to give up
        }
        return {name: value for name, value in settings.items() if value}


def logins_of(labels: Sequence[str], options: JoinOptions) -> list[Login]:
    """One for each broker, checked."""
    names = options["name"] or list(map(_as_name, labels))
    queues: Sequence[str | None] = options["queue_name"] or [None] * len(labels)
    for flag, given in (("--name", names), ("--queue-name", queues)):
        if len(given) != len(labels):
            raise ValueError(f"give {flag} once for each of the {len(labels)} brokers, or never")
        if twice := [each for each in given if each and given.count(each) > 1]:
            raise ValueError(f"two brokers cannot both be {twice[0]!r}: give each its own {flag}")
    if options["tournament_url"] and len(labels) > 1:
        raise ValueError("a tournament's token is for one broker: run join once for each")
    if options["jms_url"] and options["jobs"] not in (None, 1):
        raise ValueError("--jobs is for a tournament: one server plays one game at a time")
    where = options["jms_url"], options["tournament_url"], options["tournament"]
    secrets = os.environ.get(_TOKEN, "").strip(), os.environ.get(_PASSWORD, "")
    logins = [
        Login(name, *where, *secrets, queue, options["server_queue"])
        for name, queue in zip(names, queues, strict=True)
    ]
    for login in logins:
        login.check()
    return logins


@contextmanager
def secrets_hidden() -> Iterator[None]:
    """From the environment, so that no child process inherits them."""
    hidden = {name: os.environ.pop(name) for name in (_TOKEN, _PASSWORD) if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _as_name(label: str) -> str:
    return label if _NAME.fullmatch(label) else "_".join(re.findall(r"\w+", label, re.ASCII))
