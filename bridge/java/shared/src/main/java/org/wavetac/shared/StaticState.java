package org.wavetac.shared;

import java.lang.reflect.Field;
import java.util.List;

/** What Power TAC keeps in static fields, and must forget before a JVM plays another game. */
public final class StaticState {
  public static final List<String> COMMON =
      List.of(
          "common.BrokerTransaction#timeslotRepo",
          "common.ClearedTrade#timeslotRepo",
          "common.Competition#theCompetition",
          "common.IdGenerator#counter",
          "common.IdGenerator#prefix",
          "common.MarketPosition#timeslotRepo",
          "common.MarketTransaction#timeslotRepo",
          "common.Order#timeslotRepo",
          "common.Orderbook#timeslotRepo",
          "common.WeatherForecast#timeslotRepo",
          "common.WeatherReport#timeslotRepo");
  public static final List<String> CUSTOMERS =
      List.of(
          "evcustomer.Config#instance",
          "factoredcustomer.Config#instance",
          "factoredcustomer.utils.SeedIdGenerator#counter");

  private StaticState() {}

  /** Sets each field back to zero or null. */
  public static void forget(List<String> fields) {
    for (String name : fields) {
      String[] place = name.split("#");
      try {
        Field field = Class.forName("org.powertac." + place[0]).getDeclaredField(place[1]);
        field.setAccessible(true);
        field.set(null, field.getType() == int.class ? 0 : null);
      } catch (ReflectiveOperationException failure) {
        throw new IllegalStateException(failure);
      }
    }
  }
}
