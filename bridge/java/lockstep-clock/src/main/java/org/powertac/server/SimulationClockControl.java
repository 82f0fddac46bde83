package org.powertac.server;

import org.powertac.common.TimeService;
import org.powertac.common.spring.SpringApplicationContext;
import org.wavetac.server.LockstepProxy;

/**
 * Starts each timeslot as soon as every broker has acted on the last. The server's own clock is a
 * singleton that cannot be injected, so this class takes its name and precedes it on the classpath.
 */
public final class SimulationClockControl {
  private static SimulationClockControl instance;

  private final CompetitionControlService game;
  private final TimeService time;
  private final LockstepProxy brokers = SpringApplicationContext.getBeanByType(LockstepProxy.class);

  private SimulationClockControl(CompetitionControlService game, TimeService time) {
    this.game = game;
    this.time = time;
  }

  public static void initialize(CompetitionControlService game, TimeService time) {
    instance = new SimulationClockControl(game, time);
  }

  public static SimulationClockControl getInstance() {
    return instance;
  }

  /** Everyone derives the timeslot from wall time, so move the start to put now in its middle. */
  public void waitForTick(int tick) {
    long sinceBase = time.getCurrentTime().getMillis() - time.getBase() + time.getModulo() * 3 / 2;
    long start = System.currentTimeMillis() - sinceBase / time.getRate();
    time.setStart(start);
    game.resume(start);
    time.updateTime();
  }

  public void complete() {
    brokers.collectMoves();
  }

  // The rest of the clock's interface is about keeping up with wall time, which is not needed.

  public void adjustAgentWindow(double timeslotSeconds) {}

  public void setStart(long start) {}

  public void scheduleTick() {}

  public void checkClockDrift() {}

  public void requestPause() {}

  public void releasePause() {}

  public void stop() {}

  public void waitUntilStop() {}
}
