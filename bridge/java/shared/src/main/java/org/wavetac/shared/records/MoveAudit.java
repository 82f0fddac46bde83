package org.wavetac.shared.records;

import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.powertac.common.Competition;
import org.powertac.common.Order;
import org.powertac.common.Tariff;
import org.powertac.common.TariffSpecification;
import org.powertac.common.enumerations.PowerType;
import org.powertac.common.msg.BalancingOrder;
import org.powertac.common.msg.EconomicControlEvent;
import org.powertac.common.msg.PauseRelease;
import org.powertac.common.msg.PauseRequest;
import org.powertac.common.msg.TariffExpire;
import org.powertac.common.msg.TariffRevoke;
import org.powertac.common.msg.VariableRateUpdate;
import org.powertac.common.repo.TariffRepo;

/**
 * Notes the moves that the server will drop, cut or ignore without telling their broker. Those that
 * a sound broker may well make are remarks, which flag no game.
 */
final class MoveAudit {
  private static final String LIMIT = "auctioneer.auctionService.mktPosnLimit";
  private static final double ROUNDING_MWH = 1e-6;
  private static final Set<Class<?>> HANDLED =
      Set.of(
          Order.class,
          TariffSpecification.class,
          TariffExpire.class,
          TariffRevoke.class,
          VariableRateUpdate.class,
          EconomicControlEvent.class,
          BalancingOrder.class,
          PauseRequest.class,
          PauseRelease.class);

  private record Auction(int seat, int timeslot) {}

  private final TariffRepo tariffs;
  private final double firstLimitMwh;
  private final double lastLimitMwh;
  private final Map<Auction, Double> bidMwh = new HashMap<>();
  private int now;

  MoveAudit(TariffRepo tariffs, Properties rules) {
    this.tariffs = tariffs;
    firstLimitMwh = Double.parseDouble(rules.get(LIMIT + "Initial").toString());
    lastLimitMwh = Double.parseDouble(rules.get(LIMIT + "Final").toString());
  }

  void openTimeslot(int timeslot) {
    now = timeslot;
    bidMwh.clear();
  }

  void check(Books own, Object move) {
    if (!HANDLED.contains(move.getClass())) {
      own.dropped("a " + move.getClass().getSimpleName(), "it is no move");
    } else if (!own.broker.isEnabled()) {
      own.dropped("a move", "the broker was shut out for not reading its messages");
    } else if (move instanceof Order order) {
      check(own, order);
    } else if (move instanceof TariffSpecification offer) {
      if (offer.hasRegulationRate() && !isControllable(offer.getPowerType())) {
        own.remark("the balancing market never uses regulation on a " + kind(offer));
      }
    } else if (move instanceof EconomicControlEvent cut) {
      Tariff tariff = tariffs.findTariffById(cut.getTariffId());
      if (tariff != null && !canCurtail(tariff)) {
        own.remark("a curtailment did nothing on its " + kind(tariff.getTariffSpec()));
      }
    } else if (move instanceof BalancingOrder offer) {
      Tariff tariff = tariffs.findTariffById(offer.getTariffId());
      if (tariff != null && tariff.getPowerType().isProduction()) {
        own.remark("a balancing offer did nothing on its " + kind(tariff.getTariffSpec()));
      }
    }
  }

  private void check(Books own, Order order) {
    Competition game = Competition.currentCompetition();
    double mwh = order.getMWh() == null ? Double.NaN : order.getMWh();
    int timeslot = order.getTimeslotIndex();
    int auctionsLeft = timeslot - now - 1; // after the coming one
    if (!Double.isFinite(mwh)) {
      own.dropped("an order", "its volume is not a finite number");
    } else if (Math.abs(mwh) < game.getMinimumOrderQuantity()) {
      own.remark("the server dropped orders under " + game.getMinimumOrderQuantity() + " MWh");
    } else if (mwh > 0 && auctionsLeft >= 0 && auctionsLeft < game.getTimeslotsOpen()) {
      double stepMwh = (lastLimitMwh - firstLimitMwh) / (game.getTimeslotsOpen() - 1);
      double wantedMwh =
          own.positionMwh(timeslot)
              + bidMwh.merge(new Auction(own.seat, timeslot), mwh, Double::sum);
      if (wantedMwh > lastLimitMwh - auctionsLeft * stepMwh + ROUNDING_MWH) {
        own.remark("the server cut bids that would have passed the position limit");
      }
    }
  }

  private static boolean isControllable(PowerType type) {
    return type.isInterruptible() || type.isStorage();
  }

  /** With regulation it reaches storage, which may be on any tariff but a producer's. */
  private static boolean canCurtail(Tariff tariff) {
    return tariff.hasRegulationRate()
        ? !tariff.getPowerType().isProduction()
        : tariff.isInterruptible();
  }

  private static String kind(TariffSpecification tariff) {
    return "tariff for " + tariff.getPowerType();
  }
}
