package org.wavetac.broker;

import java.util.List;
import java.util.Map;
import org.wavetac.shared.Terms.Tariff;

/**
 * What crosses to Python and back; bridge/messages.py mirrors and explains each field. Energy is in
 * MWh, positive when bought or consumed, and prices are positive. A double[] is a table, row by
 * row.
 */
final class Messages {
  static final int VERSION = 1;

  private Messages() {}

  record Customer(
      String name,
      int population,
      String powerType,
      double[] bootUseMwh,
      boolean isLarge,
      boolean splitsAcrossTariffs,
      double storageMwh,
      double controllableMw,
      double upRegulationMw,
      double downRegulationMw) {}

  record GameSetup(
      String broker,
      List<String> brokers,
      int firstTimeslot,
      long baseEpochSeconds,
      List<Customer> customers,
      double[] bootPricePerMwh,
      double[] bootWeather,
      Map<String, String> rules,
      double[] bootBoughtMwh,
      String serverVersion) {}

  record PublishedTariff(long id, String broker, Tariff terms) {}

  record Accounts(
      double tariff,
      double wholesale,
      double balancing,
      double capacity,
      double distribution,
      double interest,
      double energyMwh) {}

  record SlotReport(
      int timeslot,
      double[] weather,
      double[] trades,
      double[] asks,
      double[] bids,
      double[] fills,
      double[] positionsMwh,
      double[] usage,
      double[] signups,
      double[] peaks,
      List<PublishedTariff> published,
      List<Long> revoked,
      List<String> refusals,
      double imbalanceMwh,
      double systemImbalanceMwh,
      double systemLoadMwh,
      double cash,
      Accounts accounts,
      List<Long> expired,
      List<Long> revoking,
      double[] tariffCash,
      double[] controls,
      double systemProductionMwh,
      boolean stale,
      boolean lastReplyLost,
      double[] tariffCashByKind) {}

  record GameEnd() {}

  record Hello() {}

  record Order(int timeslot, double mwh, Double limitPerMwh) {}

  record Curtailment(long tariffId, int timeslot, double ratio) {}

  record BalancingOffer(long tariffId, double ratio, double pricePerMwh) {}

  record Expiry(long tariffId, int timeslot) {}

  record HourlyPrice(long tariffId, int timeslot, double pricePerMwh, int rate) {}

  record Reply(
      int timeslot,
      boolean failed,
      List<Order> orders,
      List<Tariff> tariffs,
      List<Long> revocations,
      List<Curtailment> curtailments,
      List<BalancingOffer> balancingOffers,
      List<Expiry> expiries,
      List<HourlyPrice> hourlyPrices) {
    static Reply covering(int timeslot, Order order) {
      return new Reply(
          timeslot,
          true,
          List.of(order),
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          List.of());
    }
  }

  record ServerGame(
      String name, long startedEpochMillis, List<String> brokers, long opensEpochSeconds) {}

  record Status(
      String phase,
      String failure,
      String serverVersion,
      boolean agentConnected,
      int timeslots,
      int droppedSlots,
      int lateSlots,
      int fallbackSlots,
      double cash,
      Accounts accounts,
      String connection,
      String refusal,
      int skippedSlots,
      String serverId,
      Integer seat,
      ServerGame game,
      Double openingLoadMwh) {}
}
