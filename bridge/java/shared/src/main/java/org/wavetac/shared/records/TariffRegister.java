package org.wavetac.shared.records;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.powertac.common.Tariff;
import org.wavetac.shared.Supervisor;
import org.wavetac.shared.Terms;
import org.wavetac.shared.Timeslots;

/** Every tariff that the server has accepted: its terms, and what became of it. */
final class TariffRegister {
  private static final String COLUMNS =
      "tariff,seat,power_type,submitted,published,revoked,expires,daily_fee,signup_bonus,"
          + "withdrawal_fee,min_duration_hours,up_price_per_mwh,down_price_per_mwh,supersedes\n";

  private static final class Entry {
    Tariff tariff;
    Terms.Tariff terms;
    int seat;
    int submitted;
    Integer published;
    Integer revoked;
  }

  private final Map<Long, Entry> entries = new LinkedHashMap<>();
  private final Csv rates =
      new Csv(
          "rates.csv",
          "tariff,seat,price_per_mwh,first_hour,last_hour,first_weekday,last_weekday,"
              + "max_curtailment,above_daily_mwh,names_all_days,least_per_mwh,most_per_mwh,"
              + "notice_hours");
  private boolean changed = true;

  /** Also for one that is known, whose expiry may have changed. */
  void accepted(Tariff tariff, int seat, int timeslot) {
    changed = true;
    if (entries.containsKey(tariff.getId())) {
      return;
    }
    Entry entry = new Entry();
    entry.tariff = tariff;
    entry.terms = Terms.of(tariff.getTariffSpecification());
    entry.seat = seat;
    entry.submitted = timeslot;
    entries.put(tariff.getId(), entry);
    for (Terms.Rate rate : entry.terms.rates()) {
      Terms.Variable variable = rate.variable();
      rates.add(
          tariff.getId(),
          seat,
          rate.pricePerMwh(),
          rate.firstHour(),
          rate.lastHour(),
          rate.firstWeekday(),
          rate.lastWeekday(),
          rate.maxCurtailment(),
          rate.aboveDailyMwh(),
          rate.namesAllDays() ? 1 : 0,
          variable == null ? null : variable.leastPerMwh(),
          variable == null ? null : variable.mostPerMwh(),
          variable == null ? null : variable.noticeHours());
    }
  }

  void published(Tariff tariff, int seat, int timeslot) {
    accepted(tariff, seat, timeslot);
    entries.get(tariff.getId()).published = timeslot;
  }

  void revoked(long id, int timeslot) {
    Entry entry = entries.get(id);
    if (entry != null && entry.revoked == null) {
      entry.revoked = timeslot;
      changed = true;
    }
  }

  /** A tariff's row changes as it lives, so the whole table is replaced. */
  void flush() {
    if (!changed) {
      return;
    }
    changed = false;
    rates.flush();
    StringBuilder text = new StringBuilder(COLUMNS);
    entries.forEach((id, entry) -> addRow(text, id, entry));
    Supervisor.tell(Csv.FOLDER + "/tariffs.csv", text.toString());
  }

  void close() {
    flush();
    rates.close();
  }

  private static void addRow(StringBuilder text, long id, Entry entry) {
    Terms.Tariff terms = entry.terms;
    Terms.Regulation regulation = terms.regulation();
    Csv.addRow(
        text,
        id,
        entry.seat,
        terms.powerType(),
        entry.submitted,
        entry.published,
        entry.revoked,
        Timeslots.firstFrom(entry.tariff.getExpiration()),
        terms.dailyFee(),
        terms.signupBonus(),
        terms.withdrawalFee(),
        Math.max(0, terms.minDurationHours()), // logs of 1.4 give none as a negative number
        regulation == null ? null : regulation.upPricePerMwh(),
        regulation == null ? null : regulation.downPricePerMwh(),
        terms.supersedes().stream().map(String::valueOf).collect(Collectors.joining(" ")));
  }
}
