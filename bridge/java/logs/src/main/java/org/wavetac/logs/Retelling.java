package org.wavetac.logs;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.powertac.common.Broker;
import org.powertac.common.BrokerTransaction;
import org.powertac.common.CashPosition;
import org.powertac.common.ClearedTrade;
import org.powertac.common.Competition;
import org.powertac.common.IdGenerator;
import org.powertac.common.Tariff;
import org.powertac.common.TariffSpecification;
import org.powertac.common.msg.BalancingControlEvent;
import org.powertac.common.msg.DistributionReport;
import org.powertac.common.msg.SimEnd;
import org.powertac.common.msg.SimStart;
import org.powertac.common.msg.TariffExpire;
import org.powertac.common.msg.TariffRevoke;
import org.powertac.common.msg.TariffStatus;
import org.powertac.common.msg.TimeslotComplete;
import org.powertac.common.msg.TimeslotUpdate;
import org.powertac.common.repo.TariffRepo;
import org.springframework.beans.factory.BeanFactory;
import org.wavetac.shared.Supervisor;
import org.wavetac.shared.Timeslots;
import org.wavetac.shared.records.MarketRecorder;

/** Tells the recorder of a log's events, as the server would have sent them. */
final class Retelling {
  private static final String PUBLISHED = "::setState::OFFERED";
  private static final Pattern TARIFF = Pattern.compile("[:.]Tariff::(\\d+)::");

  private final List<String> seats = new ArrayList<>();
  private final MarketRecorder recorder;
  private final TariffRepo tariffs;
  private final List<BrokerTransaction> unsettled = new ArrayList<>();
  private final List<Long> published = new ArrayList<>();
  private final Map<Long, TariffExpire> expiries = new HashMap<>();
  private Competition game;
  private SimStart start;
  private int now;
  private boolean ended;

  Retelling(BeanFactory beans) {
    recorder = new MarketRecorder(beans, seats);
    tariffs = beans.getBean(TariffRepo.class);
  }

  /** logtool leaves out the class Tariff, and only that tells when one is published. */
  void glanceAt(String line) {
    Matcher tariff = line.endsWith(PUBLISHED) ? TARIFF.matcher(line) : null;
    if (tariff != null && tariff.find()) {
      published.add(Long.parseLong(tariff.group(1)));
    }
  }

  void happened(Object event) {
    if (event instanceof CashPosition cash) {
      cash.getBroker().updateCash(cash.getBalance() - cash.getBroker().getCashBalance());
    } else if (event instanceof BrokerTransaction transaction) {
      unsettled.add(transaction);
    } else if (event instanceof DistributionReport) {
      closeTimeslot();
    } else if (event instanceof BalancingControlEvent control) {
      recorder.sent(tariffs.findSpecificationById(control.getTariffId()).getBroker(), control);
    } else if (event instanceof ClearedTrade) {
      recorder.broadcast(event);
    } else if (event instanceof TimeslotUpdate update) {
      now = update.getFirstEnabled() - 1;
      recorder.broadcast(update);
    } else if (event instanceof TariffExpire expiry) {
      expiries.put(expiry.getId(), expiry);
    } else if (event instanceof TariffStatus status) {
      answered(status);
    } else if (event instanceof TariffRevoke revocation) {
      if (IdGenerator.extractPrefix(revocation.getId()) == 0) { // the server's, and no request
        recorder.broadcast(revocation);
      }
    } else if (event instanceof Competition competition) {
      game = competition;
    } else if (event instanceof SimStart begun) {
      open(begun);
    } else if (event instanceof SimEnd) {
      ended = true;
      recorder.broadcast(event);
    } else if (event.getClass() == Broker.class) {
      seats.add(((Broker) event).getUsername());
    }
  }

  boolean hasEnded() {
    return ended;
  }

  /** Leaves what names the game, and gives each broker's standing as JSON. */
  String close() {
    if (game == null) {
      throw new UnreadableLog(UnreadableLog.FOREIGN);
    } else if (!ended) {
      throw new UnreadableLog("is cut short: it stops before the game's end, in timeslot " + now);
    } else if (start == null || seats.isEmpty()) {
      throw new UnreadableLog("is the log of a boot run, which has no brokers");
    }
    int first = game.getBootstrapTimeslotCount() + game.getBootstrapDiscardedTimeslots();
    long slotMillis = game.getTimeslotDuration() / game.getSimulationRate();
    List<String> facts = new ArrayList<>(List.of(game.getName(), game.getPomId()));
    facts.add(String.valueOf(start.getStart().getMillis() + first * slotMillis));
    facts.add(String.valueOf(Timeslots.startOf(first).getMillis() / 1000));
    facts.addAll(seats);
    Supervisor.tell("game.txt", String.join("\n", facts));
    return recorder.close(Map.of());
  }

  private void open(SimStart begun) {
    if (!game.getPomId().matches("1\\.[4-9]\\..*|unknown")) {
      throw new UnreadableLog("is from Power TAC " + game.getPomId() + ", and 1.4 to 1.9 are read");
    }
    start = begun;
    Competition.setCurrent(game);
    recorder.broadcast(game);
    publish();
  }

  /** A log has transactions as they are made. The server settles them as a timeslot ends. */
  private void closeTimeslot() {
    if (start != null) {
      publish();
      unsettled.forEach(transaction -> recorder.sent(transaction.getBroker(), transaction));
      recorder.broadcast(new TimeslotComplete(now));
    }
    unsettled.clear();
  }

  private void publish() {
    published.forEach(id -> recorder.broadcast(tariff(id).getTariffSpec()));
    published.clear();
  }

  private void answered(TariffStatus status) {
    TariffExpire expiry = expiries.remove(status.getUpdateId());
    if (status.getStatus() == TariffStatus.Status.success) {
      Tariff tariff = tariff(status.getTariffId());
      if (expiry != null) {
        tariff.setExpiration(expiry.getNewExpiration());
      }
    }
    recorder.sent(status.getBroker(), status);
  }

  private Tariff tariff(long id) {
    if (tariffs.findTariffById(id) == null) {
      TariffSpecification terms = tariffs.findSpecificationById(id);
      tariffs.addTariff(new Tariff(terms));
    }
    return tariffs.findTariffById(id);
  }
}
