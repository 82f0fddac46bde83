from agent.arena.game.stack_traces import counted_by_kind

HANDLER = """71 ERROR team.Market: Cannot call handleMessage: java.lang.NullPointerException: {}
  ..at team.Market.handleMessage(Market.java:9)
  ..at ...
"""
LISTENER = """80 WARN  listener.Container: Execution of JMS message listener failed
team.ConversionException: no such field
---- Debugging information ----
\tat team.Reader.read(Reader.java:1)
Caused by: java.io.EOFException
\tat team.Stream.next(Stream.java:2)
\t... 9 more
"""
CHATTER = "90 INFO  core.Receiver: received message:\n<order>\n  <broker>at home</broker>\n"
END = "99 INFO  core.PowerTacBroker: SimEnd received\n"


def test_each_exception_of_the_game_counts_once_whatever_its_layout(tmp_path):
    trace, console = tmp_path / "broker.trace", tmp_path / "rival.log"
    homes, offices = HANDLER.format("homes"), HANDLER.format("offices")
    trace.write_text(CHATTER * 50 + homes + offices + LISTENER + CHATTER + END + LISTENER)
    earlier_game = LISTENER * 5
    console.write_bytes(earlier_game.encode() + b"\xff\n" + homes.encode())
    assert counted_by_kind({console: len(earlier_game), trace: 0}) == {
        "team.Market: Cannot call handleMessage: java.lang.NullPointerException: homes\n"
        "  at team.Market.handleMessage(Market.java:9)\n  at ...": 2,
        "team.ConversionException: no such field\n"
        "  at team.Reader.read(Reader.java:1)\nCaused by: java.io.EOFException": 1,
    }
