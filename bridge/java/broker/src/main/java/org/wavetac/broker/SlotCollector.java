package org.wavetac.broker;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.powertac.common.BalancingTransaction;
import org.powertac.common.CapacityTransaction;
import org.powertac.common.ClearedTrade;
import org.powertac.common.MarketPosition;
import org.powertac.common.MarketTransaction;
import org.powertac.common.Orderbook;
import org.powertac.common.OrderbookOrder;
import org.powertac.common.TariffTransaction;
import org.powertac.common.WeatherForecast;
import org.powertac.common.WeatherForecastPrediction;
import org.powertac.common.WeatherReport;
import org.powertac.common.msg.BalanceReport;
import org.powertac.common.msg.BalancingControlEvent;
import org.powertac.common.msg.DistributionReport;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.wavetac.broker.Messages.SlotReport;
import org.wavetac.shared.Timeslots;

/** Gathers a timeslot's messages into one report, converting signs and units on the way. */
public final class SlotCollector implements Initializable {
  static final int OPEN_SLOTS = 24;
  private static final int REVENUE_KINDS = 8;

  private final SetupCollector setup;
  private final TariffBoard tariffs;
  private final Ledger ledger;
  private final Map<Integer, Double> positionsMwh = new ConcurrentHashMap<>();
  private final Table trades = new Table();
  private final Table asks = new Table();
  private final Table bids = new Table();
  private final Table fills = new Table();
  private final Table usage = new Table();
  private final Table signups = new Table();
  private final Table peaks = new Table();
  private final Table controls = new Table();
  private final Map<Long, Double> cashByTariff = new TreeMap<>();
  private final Map<Long, double[]> cashByTariffAndKind = new TreeMap<>();
  private WeatherReport weather;
  private WeatherForecast forecast;
  private double imbalanceMwh;
  private double systemImbalanceMwh;
  private double systemLoadMwh;
  private double systemProductionMwh;

  SlotCollector(SetupCollector setup, TariffBoard tariffs, Ledger ledger) {
    this.setup = setup;
    this.tariffs = tariffs;
    this.ledger = ledger;
  }

  @Override
  public void initialize(BrokerContext broker) {}

  public void handleMessage(WeatherReport report) {
    weather = report;
  }

  public void handleMessage(WeatherForecast message) {
    forecast = message;
  }

  public void handleMessage(ClearedTrade trade) {
    trades.add(trade.getTimeslotIndex(), trade.getExecutionMWh(), trade.getExecutionPrice());
  }

  public void handleMessage(Orderbook book) {
    book.getAsks().forEach(ask -> asks.add(row(book, ask, 1)));
    book.getBids().forEach(bid -> bids.add(row(book, bid, -1)));
  }

  public void handleMessage(MarketTransaction fill) {
    double price = fill.getMWh() > 0 ? -fill.getPrice() : fill.getPrice();
    fills.add(fill.getTimeslotIndex(), fill.getMWh(), price);
  }

  public void handleMessage(MarketPosition position) {
    positionsMwh.put(position.getTimeslotIndex(), position.getOverallBalance());
  }

  public void handleMessage(TariffTransaction transaction) {
    long tariff = transaction.getTariffSpec() == null ? -1 : transaction.getTariffSpec().getId();
    cashByTariff.merge(tariff, transaction.getCharge(), Double::sum);
    double[] byKind = cashByTariffAndKind.computeIfAbsent(tariff, id -> new double[REVENUE_KINDS]);
    byKind[revenueKind(transaction)] += transaction.getCharge();
    if (transaction.getCustomerInfo() == null) {
      return;
    }
    int customer = setup.indexOf(transaction.getCustomerInfo());
    int members = transaction.getCustomerCount();
    switch (transaction.getTxType()) {
      case SIGNUP -> signups.add(customer, tariff, members);
      case WITHDRAW -> signups.add(customer, tariff, -members);
      case CONSUME, PRODUCE ->
          usage.add(
              transaction.getPostedTimeslotIndex(),
              customer,
              tariff,
              members,
              -transaction.getKWh() / KWH_PER_MWH,
              transaction.getCharge(),
              transaction.isRegulation() ? 1 : 0);
      default -> {} // Fees and refunds move only cash.
    }
  }

  public void handleMessage(BalancingControlEvent control) {
    controls.add(control.getTariffId(), control.getKwh() / KWH_PER_MWH, control.getPayment());
  }

  public void handleMessage(CapacityTransaction fee) {
    peaks.add(
        fee.getPeakTimeslot(),
        fee.getThreshold() / KWH_PER_MWH,
        fee.getKWh() / KWH_PER_MWH,
        -fee.getCharge());
  }

  public void handleMessage(BalancingTransaction transaction) {
    imbalanceMwh = transaction.getKWh() / KWH_PER_MWH;
  }

  public void handleMessage(BalanceReport report) {
    systemImbalanceMwh = report.getNetImbalance() / KWH_PER_MWH;
  }

  public void handleMessage(DistributionReport report) {
    systemLoadMwh = (report.getTotalConsumption() - report.getTotalProduction()) / KWH_PER_MWH;
    systemProductionMwh = report.getTotalProduction() / KWH_PER_MWH;
  }

  double positionMwh(int timeslot) {
    return positionsMwh.getOrDefault(timeslot, 0.0);
  }

  /** Closes the timeslot: the next report starts empty. */
  SlotReport report(int timeslot, boolean stale, boolean lastReplyLost) {
    ledger.settle(timeslot);
    TariffBoard.News news = tariffs.drainNews(Timeslots.startOf(timeslot));
    Table tariffCash = new Table();
    cashByTariff.forEach((tariff, money) -> tariffCash.add(tariff, money));
    cashByTariff.clear();
    Table tariffCashByKind = new Table();
    cashByTariffAndKind.forEach(
        (tariff, byKind) -> {
          tariffCashByKind.add(tariff);
          tariffCashByKind.add(byKind);
        });
    cashByTariffAndKind.clear();
    SlotReport report =
        new SlotReport(
            timeslot,
            weatherRows(),
            trades.drain(),
            asks.drain(),
            bids.drain(),
            fills.drain(),
            IntStream.rangeClosed(timeslot, timeslot + OPEN_SLOTS)
                .mapToDouble(this::positionMwh)
                .toArray(),
            usage.drain(),
            signups.drain(),
            peaks.drain(),
            news.published(),
            news.revoked(),
            news.refusals(),
            imbalanceMwh,
            systemImbalanceMwh,
            systemLoadMwh,
            ledger.cash(),
            ledger.accounts(),
            news.expired(),
            news.revoking(),
            tariffCash.drain(),
            controls.drain(),
            systemProductionMwh,
            stale,
            lastReplyLost,
            tariffCashByKind.drain());
    imbalanceMwh = 0;
    return report;
  }

  static double[] row(WeatherReport report) {
    return new double[] {
      report.getTemperature(),
      report.getWindSpeed(),
      report.getWindDirection(),
      report.getCloudCover()
    };
  }

  /** In the order of the fields of Revenue, in strategies/dealings.py. */
  private static int revenueKind(TariffTransaction transaction) {
    return switch (transaction.getTxType()) {
      case CONSUME, PRODUCE -> transaction.isRegulation() ? 1 : 0;
      case PERIODIC -> 2;
      case SIGNUP -> 3;
      case WITHDRAW -> 4;
      case REFUND -> 5;
      case PUBLISH -> 6;
      case REVOKE -> 7;
    };
  }

  private double[] weatherRows() {
    Table rows = new Table();
    rows.add(row(weather));
    List<WeatherForecastPrediction> hours = new ArrayList<>(forecast.getPredictions());
    hours.sort(Comparator.comparingInt(WeatherForecastPrediction::getForecastTime));
    for (WeatherForecastPrediction hour : hours) {
      rows.add(
          hour.getTemperature(),
          hour.getWindSpeed(),
          hour.getWindDirection(),
          hour.getCloudCover());
    }
    return rows.drain();
  }

  private static double[] row(Orderbook book, OrderbookOrder order, int priceSign) {
    Double limit = order.getLimitPrice();
    return new double[] {
      book.getTimeslotIndex(),
      Math.abs(order.getMWh()),
      limit == null ? Double.NaN : priceSign * limit
    };
  }
}
