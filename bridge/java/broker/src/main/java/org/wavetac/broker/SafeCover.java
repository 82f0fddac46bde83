package org.wavetac.broker;

import org.wavetac.broker.Messages.Order;
import org.wavetac.broker.Messages.Reply;
import org.wavetac.broker.Messages.SlotReport;
import org.wavetac.shared.Terms;

/** The only trading logic in Java: when Python has no answer, cover the next slot's load. */
final class SafeCover {
  private static final String RULES = "balancemkt.balancingMarketService.";
  private static final double LOWEST_ASK_PER_MWH = 1;

  private final double shortfallFeePerMwh;
  private final double shortfallPriceFactor;
  private double highestPricePerMwh;

  SafeCover(SetupCollector game) {
    shortfallFeePerMwh = game.rule(RULES + "rmFee", 0.035) * Terms.KWH_PER_MWH;
    shortfallPriceFactor = game.rule(RULES + "rmPremium", 2);
    highestPricePerMwh = game.rule(RULES + "defaultSpotPrice", 75);
  }

  /** Expects this slot's load again, and bids up to what going short would cost. */
  Reply reply(SlotReport report) {
    double[] trades = report.trades();
    if (trades.length > 0) {
      highestPricePerMwh = 0;
      for (int price = 2; price < trades.length; price += 3) {
        highestPricePerMwh = Math.max(highestPricePerMwh, trades[price]);
      }
    }
    double loadMwh = report.positionsMwh()[0] - report.imbalanceMwh();
    double needMwh = loadMwh - report.positionsMwh()[1];
    double limit =
        needMwh > 0
            ? shortfallPriceFactor * highestPricePerMwh + shortfallFeePerMwh
            : LOWEST_ASK_PER_MWH;
    return Reply.covering(report.timeslot(), new Order(report.timeslot() + 1, needMwh, limit));
  }
}
