package org.wavetac.server;

import org.joda.time.Instant;
import org.powertac.common.Timeslot;
import org.powertac.common.repo.TimeslotRepo;

/** The same look-up as the original, which also formats the date for a debug line each time. */
final class QuietTimeslotRepo extends TimeslotRepo {
  @Override
  public Timeslot findByInstant(Instant time) {
    return findBySerialNumber(getTimeslotIndex(time));
  }
}
