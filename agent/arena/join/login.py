"""Where and as whom to log in."""

import re
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit

from agent.broker.naming.confidential import holds_a_secret

_FOR_EVER_MILLIS = 2**31 - 1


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
    wait_seconds: float = 180

    def check(self) -> None:
        # The server lets other names in, and then drops all their messages.
        if not re.fullmatch(r"\w+( \w+)*", self.name, re.ASCII):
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
