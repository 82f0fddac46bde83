package org.wavetac.shared;

import org.joda.time.Instant;
import org.powertac.common.Competition;

/** Converts between the present game's timeslots and its simulated time. */
public final class Timeslots {
  private Timeslots() {}

  public static Instant startOf(int timeslot) {
    Competition game = Competition.currentCompetition();
    return game.getSimulationBaseTime().plus(timeslot * game.getTimeslotDuration());
  }

  /** The first timeslot that starts at this time or later. Null for null. */
  public static Integer firstFrom(Instant time) {
    if (time == null) {
      return null;
    }
    Competition game = Competition.currentCompetition();
    double sinceBase = time.getMillis() - game.getSimulationBaseTime().getMillis();
    return (int) Math.ceil(sinceBase / game.getTimeslotDuration());
  }
}
