package org.wavetac.server;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.powertac.common.msg.PauseRelease;
import org.powertac.common.msg.PauseRequest;
import org.wavetac.shared.Supervisor;

/**
 * Holds brokers' messages until all have acted, which any stock broker in interactive mode signals
 * with a PauseRelease. One that misses a slot is not waited for until it signals again.
 */
final class Barrier {
  private static final long LOOK_ROUND_MILLIS = 250;
  private static final int NONE = -1;

  private final long patienceMillis;
  private final Map<String, List<Object>> inboxes = new LinkedHashMap<>();
  private final Set<String> acted = new HashSet<>();
  private final Set<String> awaited;
  private final Map<String, Integer> lateSlots = new HashMap<>();
  private long openingMillis;
  private int openTimeslot = NONE;

  /** The first timeslot, in which brokers digest the boot data, gets openingMillis more. */
  Barrier(List<String> seats, long patienceMillis, long openingMillis) {
    this.patienceMillis = patienceMillis;
    this.openingMillis = openingMillis;
    seats.forEach(seat -> inboxes.put(seat, new ArrayList<>()));
    awaited = new HashSet<>(seats);
  }

  synchronized void open(int timeslot) {
    openTimeslot = timeslot;
  }

  /** A seat that answers an earlier timeslot is catching up: its moves go, and it is waited for. */
  synchronized void post(String seat, int timeslot, List<Object> moves) {
    awaited.add(seat);
    if (timeslot == openTimeslot) {
      moves.forEach(move -> post(seat, move));
    }
  }

  synchronized void post(String seat, Object message) {
    if (message instanceof PauseRelease) {
      acted.add(seat);
      awaited.add(seat);
      notifyAll();
    } else if (!(message instanceof PauseRequest)) {
      inboxes.get(seat).add(message);
    }
  }

  /** The slot's messages in seat order, whichever broker was quickest. */
  synchronized List<Object> awaitMoves() throws InterruptedException {
    long deadline = System.nanoTime() + (patienceMillis + openingMillis) * 1_000_000;
    openingMillis = 0;
    while (!acted.containsAll(awaited) && System.nanoTime() < deadline) {
      wait(LOOK_ROUND_MILLIS);
      awaited.removeIf(seat -> !acted.contains(seat) && Supervisor.says(seat + ".gone"));
      if (awaited.stream().anyMatch(seat -> !acted.contains(seat) && isHeld(seat))) {
        deadline = Math.max(deadline, System.nanoTime() + patienceMillis * 1_000_000);
      }
    }
    openTimeslot = NONE;
    awaited.retainAll(acted);
    List<Object> moves = new ArrayList<>();
    inboxes.forEach(
        (seat, inbox) -> {
          if (!acted.remove(seat)) {
            lateSlots.merge(seat, 1, Integer::sum);
          }
          moves.addAll(inbox);
          inbox.clear();
        });
    return moves;
  }

  private static boolean isHeld(String seat) {
    return Supervisor.says(seat + "/" + Supervisor.HOLD_FILE);
  }

  synchronized Map<String, Integer> lateSlots() {
    return Map.copyOf(lateSlots);
  }
}
