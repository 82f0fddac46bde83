package org.wavetac.broker;

import java.util.ArrayList;
import java.util.List;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.powertac.common.Broker;
import org.powertac.common.Competition;
import org.powertac.common.Order;
import org.powertac.common.TimeService;
import org.powertac.common.msg.BalancingOrder;
import org.powertac.common.msg.BrokerAccept;
import org.powertac.common.msg.EconomicControlEvent;
import org.powertac.common.msg.SimEnd;
import org.powertac.common.msg.SimStart;
import org.powertac.common.msg.TariffExpire;
import org.powertac.common.msg.TariffRevoke;
import org.powertac.common.msg.TimeslotComplete;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.springframework.jms.JmsException;
import org.wavetac.broker.Messages.GameEnd;
import org.wavetac.broker.Messages.Reply;
import org.wavetac.broker.Messages.ServerGame;
import org.wavetac.broker.Messages.SlotReport;
import org.wavetac.shared.Terms;
import org.wavetac.shared.Timeslots;

/** Plays each timeslot: asks Python, and sends its decisions or a safe cover to the server. */
public final class Trader implements Initializable {
  private static final Logger LOG = LogManager.getLogger();
  // Of a timeslot on a real clock; the server guarantees brokers 0.6.
  private static final double DEADLINE_SHARE = 0.5;
  // After this many silent slots the agent is taken for dead, and no longer holds up the game.
  private static final int SILENT_SLOTS_AWAITED = 2;
  private static final long GLANCE_MILLIS = 5;

  private final AgentLink link;
  private final SetupCollector setup;
  private final SlotCollector slots;
  private final TariffBoard tariffs;
  private final Outbox outbox;
  private final Scorecard scorecard;
  private final Backlog backlog;
  private SafeCover cover;
  private long deadlineMillis = Long.getLong("wavetac.deadlineMillis", 0);
  private long openingMillis = Long.getLong("wavetac.openingMillis", 0);
  private long messagesHeard;
  private int silentSlots;
  private boolean replyLost;
  private Broker broker;
  private volatile SlotReport lastReport;

  Trader(
      AgentLink link,
      SetupCollector setup,
      SlotCollector slots,
      TariffBoard tariffs,
      Outbox outbox,
      Scorecard scorecard,
      Backlog backlog) {
    this.link = link;
    this.setup = setup;
    this.slots = slots;
    this.tariffs = tariffs;
    this.outbox = outbox;
    this.scorecard = scorecard;
    this.backlog = backlog;
  }

  @Override
  public void initialize(BrokerContext context) {
    broker = context.getBroker();
  }

  public void handleMessage(BrokerAccept login) {
    scorecard.seated(login.getPrefix());
  }

  public void handleMessage(SimStart start) {
    scorecard.serverIs(setup.serverVersion());
    Competition rules = Competition.currentCompetition();
    long slotMillis = TimeService.HOUR / rules.getSimulationRate();
    if (deadlineMillis == 0) {
      deadlineMillis = (long) (DEADLINE_SHARE * slotMillis);
    }
    cover = new SafeCover(setup);
    link.send(setup.setup());
    // The server tells when timeslot 0 would have begun.
    long startedMillis = start.getStart().getMillis() + setup.firstTimeslot() * slotMillis;
    ServerGame game =
        new ServerGame(
            rules.getName(),
            startedMillis,
            rules.getBrokers().stream().sorted().toList(),
            Timeslots.startOf(setup.firstTimeslot()).getMillis() / 1000);
    scorecard.started(game, setup.firstTimeslot());
  }

  /** Moves for a timeslot that is over would meet in one auction with those for the newest. */
  public void handleMessage(TimeslotComplete complete) {
    boolean stale = backlog.serverHasMovedOn(deadlineMillis);
    SlotReport report = slots.report(complete.getTimeslotIndex(), stale, replyLost);
    scorecard.loadWas(report.systemLoadMwh());
    lastReport = report;
    replyLost = true;
    if (stale) {
      link.send(report);
      scorecard.skipped(report.timeslot(), 0);
      return;
    }
    long askedAt = System.nanoTime();
    Reply reply = ask(report);
    long waitedNanos = System.nanoTime() - askedAt;
    List<Object> moves = reply == null || reply.failed() ? null : validMoves(reply);
    if (sentInTime(report.timeslot(), moves == null ? moves(cover.reply(report)) : moves)) {
      scorecard.played(report.timeslot(), waitedNanos, reply == null, moves == null);
      replyLost = moves == null;
    } else {
      scorecard.skipped(report.timeslot(), waitedNanos);
    }
  }

  public void handleMessage(SimEnd end) {
    link.send(new GameEnd());
    scorecard.ended();
  }

  /** For benchmarks, after the game: seconds to ask the agent about the last timeslot again. */
  double roundTripSeconds() {
    long askedAt = System.nanoTime();
    Reply reply = link.ask(lastReport, lastReport.timeslot(), deadlineMillis);
    return reply == null ? Double.POSITIVE_INFINITY : (System.nanoTime() - askedAt) / 1e9;
  }

  private Reply ask(SlotReport report) {
    // The agent may have been heard between slots, when the control path asked after it.
    boolean awaited = silentSlots < SILENT_SLOTS_AWAITED || link.messagesHeard() > messagesHeard;
    long waitMillis = awaited ? deadlineMillis + openingMillis : GLANCE_MILLIS;
    Reply reply = link.ask(report, report.timeslot(), waitMillis);
    silentSlots = link.messagesHeard() == messagesHeard ? silentSlots + 1 : 0;
    messagesHeard = link.messagesHeard();
    openingMillis = 0;
    return reply;
  }

  private boolean sentInTime(int timeslot, List<Object> moves) {
    try {
      if (backlog.serverHasMovedOn(deadlineMillis)) {
        return false;
      }
      outbox.send(broker, timeslot, moves);
      return true;
    } catch (JmsException cutOff) {
      LOG.error("cannot reach the server: {}", cutOff.getMessage());
      return false;
    }
  }

  private List<Object> validMoves(Reply reply) {
    try {
      return moves(reply);
    } catch (IllegalArgumentException invalid) {
      String reason = "the reply for timeslot " + reply.timeslot() + ": " + invalid.getMessage();
      LOG.error("refused {}", reason);
      scorecard.refused(reason);
      return null;
    }
  }

  private List<Object> moves(Reply reply) {
    List<Object> moves = new ArrayList<>();
    double smallestMwh = Competition.currentCompetition().getMinimumOrderQuantity();
    for (Messages.Order order : reply.orders()) {
      if (Math.abs(order.mwh()) >= smallestMwh) {
        moves.add(new Order(broker, order.timeslot(), order.mwh(), signedLimit(order)));
      }
    }
    for (Terms.Tariff tariff : reply.tariffs()) {
      moves.add(tariffs.propose(Tariffs.toSpecification(tariff, broker)));
    }
    for (long id : reply.revocations()) {
      moves.add(tariffs.propose(new TariffRevoke(broker, tariffs.findOwn(id, broker))));
    }
    for (Messages.Curtailment cut : reply.curtailments()) {
      moves.add(
          new EconomicControlEvent(
              tariffs.findOwn(cut.tariffId(), broker), cut.ratio(), cut.timeslot()));
    }
    for (Messages.BalancingOffer offer : reply.balancingOffers()) {
      // Signed as the broker sees the money: positive, since it is paid to curtail.
      double pricePerKwh = offer.pricePerMwh() / Terms.KWH_PER_MWH;
      moves.add(
          new BalancingOrder(
              broker, tariffs.findOwn(offer.tariffId(), broker), offer.ratio(), pricePerKwh));
    }
    for (Messages.Expiry expiry : reply.expiries()) {
      moves.add(
          tariffs.propose(
              new TariffExpire(
                  broker,
                  tariffs.findOwn(expiry.tariffId(), broker),
                  Timeslots.startOf(expiry.timeslot()))));
    }
    for (Messages.HourlyPrice price : reply.hourlyPrices()) {
      moves.add(Tariffs.toUpdate(price, tariffs.findOwn(price.tariffId(), broker), broker));
    }
    return moves;
  }

  /** Power TAC signs a limit as the bidder sees the money: negative for a purchase. */
  private static Double signedLimit(Messages.Order order) {
    if (order.limitPerMwh() == null) {
      return null;
    }
    return order.mwh() > 0 ? -order.limitPerMwh() : order.limitPerMwh();
  }
}
