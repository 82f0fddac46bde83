package org.wavetac.shared;

import org.powertac.common.msg.TariffStatus;

/** The server's refusals of a broker's moves, in words. */
public final class Refusals {
  public static final String LATE_ORDER = "the server refused an order: its timeslot was not open";

  private Refusals() {}

  public static String of(TariffStatus status) {
    String what = status.getUpdateId() == status.getTariffId() ? "tariff" : "a move for tariff";
    Object reason = status.getMessage() == null ? status.getStatus() : status.getMessage();
    return "the server refused %s %s: %s".formatted(what, status.getTariffId(), reason);
  }
}
