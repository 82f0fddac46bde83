package org.wavetac.patches;

import org.joda.time.Instant;

/** The hour of the day or week in which a rate is looked up. The original builds a calendar. */
public final class TariffHours {
  private static final long HOUR_MILLIS = 3_600_000;
  private static final int EPOCH_HOUR_OF_WEEK = 3 * 24; // 1970 began on a Thursday

  private TariffHours() {}

  @Replaces(in = "common.Tariff", fields = "isWeekly")
  public static int getTimeIndex(boolean weekly, Instant time) {
    long hours = Math.floorDiv(time.getMillis(), HOUR_MILLIS) + EPOCH_HOUR_OF_WEEK;
    return Math.floorMod(hours, weekly ? 7 * 24 : 24);
  }
}
