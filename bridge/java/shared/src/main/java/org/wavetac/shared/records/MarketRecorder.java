package org.wavetac.shared.records;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.powertac.common.Broker;
import org.powertac.common.CapacityTransaction;
import org.powertac.common.ClearedTrade;
import org.powertac.common.Competition;
import org.powertac.common.CustomerInfo;
import org.powertac.common.MarketTransaction;
import org.powertac.common.Tariff;
import org.powertac.common.TariffSpecification;
import org.powertac.common.msg.SimEnd;
import org.powertac.common.msg.TariffRevoke;
import org.powertac.common.msg.TariffStatus;
import org.powertac.common.msg.TimeslotComplete;
import org.powertac.common.msg.TimeslotUpdate;
import org.powertac.common.msg.VariableRateUpdate;
import org.powertac.common.repo.BrokerRepo;
import org.powertac.common.repo.TariffRepo;
import org.springframework.beans.factory.BeanFactory;
import org.wavetac.shared.Supervisor;

/**
 * Writes the whole market's tables from the messages that the server sends. It only listens, and
 * nothing that it learns goes to a broker. The server's default broker is seat 0.
 */
public final class MarketRecorder {
  private static final long PROGRESS_NANOS = 100_000_000;
  private static final int DAY = 24;

  private final BeanFactory beans;
  private final List<String> seats;
  private final Map<Integer, Books> books = new TreeMap<>();
  private final Csv accounts = new Csv("accounts.csv", Books.COLUMNS);
  private final Csv capacity =
      new Csv("capacity.csv", "timeslot,seat,peak_timeslot,threshold_mwh,excess_mwh,fee");
  private final Csv trades = new Csv("trades.csv.gz", "timeslot,lead,mwh,price_per_mwh");
  private final Csv fills = new Csv("fills.csv.gz", "timeslot,lead,seat,mwh,price_per_mwh");
  private final Csv subscribers =
      new Csv("subscribers.csv.gz", "timeslot,seat,customer,power_type,members");
  private final Csv sales = new Csv("sales.csv.gz", Sales.COLUMNS);
  private final Csv balancing = new Csv("balancing.csv.gz", Balancing.COLUMNS);
  private final Csv peaks = new Csv("peaks.csv", Peaks.COLUMNS);
  private final List<Csv> tables =
      List.of(accounts, capacity, trades, fills, subscribers, sales, balancing, peaks);
  private final TariffRegister tariffs = new TariffRegister();
  private final HourlyPrices hourlyPrices = new HourlyPrices();
  private MoveAudit audit; // from when the rules are known. A log has none
  private double population;
  private int now;
  private int nextTimeslot;
  private int day = 1;
  private int played;
  private int dropped;
  private long toldAt = System.nanoTime() - PROGRESS_NANOS;

  public MarketRecorder(BeanFactory beans, List<String> seats) {
    this.beans = beans;
    this.seats = seats;
  }

  /** A broker's message, just before the server acts on it. */
  public synchronized void received(Broker sender, Object move) {
    if (audit != null) {
      audit.check(booksOf(sender), move);
    }
    if (move instanceof VariableRateUpdate update) {
      hourlyPrices.received(update);
    }
  }

  public synchronized void dropped(Broker sender, String move, String reason) {
    booksOf(sender).dropped(move, reason);
  }

  /** A message for one broker. Those for the generator and the buyers are left out. */
  public synchronized void sent(Broker broker, Object message) {
    if (broker.isWholesale()) {
      return;
    }
    Books own = booksOf(broker);
    own.post(message);
    if (message instanceof MarketTransaction fill) {
      int timeslot = fill.getTimeslotIndex();
      double price = fill.getMWh() > 0 ? -fill.getPrice() : fill.getPrice();
      if (own.seat > 0) {
        fills.add(timeslot, timeslot - now + 1, own.seat, fill.getMWh(), price);
      }
    } else if (message instanceof CapacityTransaction fee) {
      capacity.add(
          now,
          own.seat,
          fee.getPeakTimeslot(),
          fee.getThreshold() / KWH_PER_MWH,
          fee.getKWh() / KWH_PER_MWH,
          -fee.getCharge());
      own.peaks.assessed(fee, now, own.seat, peaks);
    } else if (message instanceof TariffStatus status
        && status.getStatus() == TariffStatus.Status.success) {
      Tariff tariff = tariff(status.getTariffId());
      tariffs.accepted(tariff, own.seat, now);
      hourlyPrices.accepted(status.getUpdateId(), tariff, own, now);
    }
  }

  public synchronized void broadcast(Object message) {
    if (message instanceof ClearedTrade trade) {
      int timeslot = trade.getTimeslotIndex();
      trades.add(timeslot, timeslot - now + 1, trade.getExecutionMWh(), trade.getExecutionPrice());
    } else if (message instanceof TimeslotUpdate update) {
      now = update.getFirstEnabled() - 1;
      if (audit != null) {
        audit.openTimeslot(now);
      }
    } else if (message instanceof TimeslotComplete complete) {
      closeTimeslot(complete.getTimeslotIndex());
    } else if (message instanceof TariffSpecification offer) {
      tariffs.published(tariff(offer.getId()), booksOf(offer.getBroker()).seat, now);
    } else if (message instanceof TariffRevoke revocation) {
      tariffs.revoked(revocation.getTariffId(), now);
    } else if (message instanceof Competition game) {
      open(game);
    } else if (message instanceof Properties rules) {
      audit = new MoveAudit(beans.getBean(TariffRepo.class), rules);
    } else if (message instanceof SimEnd) {
      tellProgress();
    }
  }

  /** Closes the tables, and gives each broker's standing as JSON. */
  public synchronized String close(Map<String, Integer> lateSlots) {
    closeDay();
    tables.forEach(Csv::close);
    tariffs.close();
    hourlyPrices.close();
    return books.values().stream()
        .map(own -> own.standing(lateSlots.getOrDefault(own.broker.getUsername(), 0)))
        .collect(Collectors.joining(",\n", "{", "}\n"));
  }

  private void open(Competition game) {
    population = game.getCustomers().stream().mapToInt(CustomerInfo::getPopulation).sum();
    nextTimeslot = game.getBootstrapTimeslotCount() + game.getBootstrapDiscardedTimeslots();
    beans.getBean(BrokerRepo.class).findRetailBrokers().forEach(this::booksOf);
  }

  private void closeTimeslot(int timeslot) {
    played++;
    dropped += timeslot - nextTimeslot;
    nextTimeslot = timeslot + 1;
    books
        .values()
        .forEach(own -> own.closeTimeslot(timeslot, population, accounts, subscribers, balancing));
    if (played + dropped >= day * DAY) {
      closeDay();
    }
    tables.forEach(Csv::flush);
    tariffs.flush();
    hourlyPrices.flush();
    if (System.nanoTime() - toldAt >= PROGRESS_NANOS) {
      tellProgress();
    }
  }

  private void closeDay() {
    books.values().forEach(own -> own.sales.closeDay(day, own.seat, sales));
    day++;
  }

  private void tellProgress() {
    toldAt = System.nanoTime();
    List<Double> cash =
        books.values().stream()
            .filter(own -> own.seat > 0)
            .map(own -> own.broker.getCashBalance())
            .toList();
    Supervisor.tell(
        "progress.json",
        "{\"timeslots\": %s, \"dropped_slots\": %s, \"cash\": %s}\n"
            .formatted(played, dropped, cash));
  }

  private Books booksOf(Broker broker) {
    int seat = seats.indexOf(broker.getUsername()) + 1;
    return books.computeIfAbsent(seat, number -> new Books(number, broker));
  }

  private Tariff tariff(long id) {
    return beans.getBean(TariffRepo.class).findTariffById(id);
  }
}
