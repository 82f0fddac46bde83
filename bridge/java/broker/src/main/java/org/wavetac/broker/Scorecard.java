package org.wavetac.broker;

import java.util.ArrayList;
import java.util.List;
import org.wavetac.broker.Messages.ServerGame;
import org.wavetac.broker.Messages.Status;

/** How far the game has come and how well the bridge kept up. Read from the control thread. */
final class Scorecard {
  private static final long END_NOTICE_MILLIS = 10_000;

  private final List<Double> replySeconds = new ArrayList<>();
  private String phase = "waiting";
  private String failure;
  private String refusal;
  private String serverVersion;
  private Integer seat;
  private ServerGame game;
  private Double openingLoadMwh;
  private int nextTimeslot;
  private int droppedSlots;
  private int lateSlots;
  private int fallbackSlots;
  private int skippedSlots;

  /**
   * The server gives the prefix 1 to its own broker, and the next ones in the order of its list.
   */
  synchronized void seated(int idPrefix) {
    phase = "seated";
    seat = idPrefix - 1;
  }

  synchronized boolean isSeated() {
    return seat != null;
  }

  synchronized void serverIs(String version) {
    serverVersion = version;
  }

  /** Keeps the first reason for which a reply was refused. */
  synchronized void refused(String reason) {
    refusal = refusal == null ? reason : refusal;
  }

  synchronized void started(ServerGame announced, int firstTimeslot) {
    phase = "playing";
    game = announced;
    nextTimeslot = firstTimeslot;
  }

  synchronized void loadWas(double systemLoadMwh) {
    if (openingLoadMwh == null) {
      openingLoadMwh = systemLoadMwh;
    }
  }

  synchronized void played(int timeslot, long waitedNanos, boolean late, boolean fallback) {
    droppedSlots += timeslot - nextTimeslot;
    nextTimeslot = timeslot + 1;
    replySeconds.add(waitedNanos / 1e9);
    lateSlots += late ? 1 : 0;
    fallbackSlots += fallback ? 1 : 0;
  }

  /** The server had moved on, so no move was sent. */
  synchronized void skipped(int timeslot, long waitedNanos) {
    played(timeslot, waitedNanos, true, false);
    skippedSlots++;
  }

  synchronized void ended() {
    phase = "ended";
    notifyAll();
  }

  /** The session and this broker hear of the game's end separately, in either order. */
  synchronized void sessionOver() {
    try {
      if (phase.equals("playing")) {
        wait(END_NOTICE_MILLIS);
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
    failed(phase.equals("playing") ? "the server went silent" : "the server accepted no login");
  }

  /** Has no effect once the game has ended, or failed for an earlier cause. */
  synchronized void failed(String cause) {
    if (!phase.equals("ended") && failure == null) {
      phase = "failed";
      failure = cause;
    }
  }

  synchronized List<Double> replySeconds() {
    return List.copyOf(replySeconds);
  }

  synchronized Status status(ServerConnection server, boolean agentConnected, Ledger ledger) {
    return new Status(
        phase,
        failure,
        serverVersion,
        agentConnected,
        replySeconds.size(),
        droppedSlots,
        lateSlots,
        fallbackSlots,
        ledger.cash(),
        ledger.accounts(),
        server.state(),
        refusal,
        skippedSlots,
        server.serverId(),
        seat,
        game,
        openingLoadMwh);
  }
}
