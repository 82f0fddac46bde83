package org.wavetac.shared.records;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.joda.time.Instant;
import org.powertac.common.Rate;
import org.powertac.common.Tariff;
import org.powertac.common.msg.VariableRateUpdate;
import org.wavetac.shared.Terms;
import org.wavetac.shared.Timeslots;

/** The prices that brokers set for variable rates. Only a game that has one gets the table. */
final class HourlyPrices {
  private record Hour(long rateId, int timeslot) {}

  private final Map<Long, VariableRateUpdate> unanswered = new HashMap<>();
  private final Set<Hour> priced = new HashSet<>();
  private Csv table;

  void received(VariableRateUpdate update) {
    unanswered.put(update.getId(), update);
  }

  /** For any update of a tariff. The server also accepts prices that it will never charge. */
  void accepted(long updateId, Tariff tariff, Books own, int now) {
    VariableRateUpdate update = unanswered.remove(updateId);
    if (update == null) {
      return;
    }
    Instant time = update.getHourlyCharge().getAtTime();
    int timeslot = Timeslots.firstFrom(time);
    if (!time.isEqual(Timeslots.startOf(timeslot))) {
      own.remark("the server ignored hourly prices whose time is not a full hour");
    } else if (!priced.add(new Hour(update.getRateId(), timeslot))) {
      own.remark("the server ignored a second price for an hour: the first stands");
    } else {
      if (table == null) {
        table =
            new Csv("hourly_prices.csv.gz", "timeslot,tariff,seat,rate,price_per_mwh,submitted");
      }
      List<Long> rateIds = tariff.getTariffSpec().getRates().stream().map(Rate::getId).toList();
      double price = update.getHourlyCharge().getValue() * Terms.scale(tariff.getPowerType());
      table.add(
          timeslot, tariff.getId(), own.seat, rateIds.indexOf(update.getRateId()), price, now);
    }
  }

  void flush() {
    if (table != null) {
      table.flush();
    }
  }

  void close() {
    if (table != null) {
      table.close();
    }
  }
}
