package org.wavetac.shared.records;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.powertac.common.BalancingTransaction;
import org.powertac.common.BankTransaction;
import org.powertac.common.Broker;
import org.powertac.common.CapacityTransaction;
import org.powertac.common.CustomerInfo;
import org.powertac.common.DistributionTransaction;
import org.powertac.common.MarketTransaction;
import org.powertac.common.TariffTransaction;
import org.powertac.common.msg.BalancingControlEvent;
import org.powertac.common.msg.OrderStatus;
import org.powertac.common.msg.TariffStatus;
import org.wavetac.shared.Refusals;

/** One broker's accounts and subscribers, kept from what the server tells it. */
final class Books {
  static final String COLUMNS =
      "timeslot,seat,cash,tariff,wholesale,balancing,capacity,distribution,interest,energy_mwh,"
          + "load_mwh,position_mwh,imbalance_mwh,subscribers,market_share";
  private static final int MOST_KINDS = 20;

  final int seat;
  final Broker broker;
  final Sales sales = new Sales();
  final Peaks peaks = new Peaks();
  private final Map<Integer, Double> dueOnDelivery = new HashMap<>();
  private final Map<CustomerInfo, Integer> members = new HashMap<>();
  private final Map<CustomerInfo, Integer> membersBefore = new LinkedHashMap<>(); // of those moved
  private final Map<String, String> refusals = new LinkedHashMap<>(); // the first of each kind
  private final Set<String> remarks = new LinkedHashSet<>();
  private final Map<Integer, Double> positionsMwh = new HashMap<>();
  private Balancing balancingNow = new Balancing();
  private double tariff;
  private double wholesale;
  private double balancing;
  private double capacity;
  private double distribution;
  private double interest;
  private double energyMwh;
  private double loadMwh;
  private double imbalanceMwh;
  private int subscribers;

  Books(int seat, Broker broker) {
    this.seat = seat;
    this.broker = broker;
  }

  void post(Object message) {
    if (message instanceof TariffTransaction sale) {
      post(sale);
    } else if (message instanceof MarketTransaction trade) {
      double money = trade.getPrice() * Math.abs(trade.getMWh());
      dueOnDelivery.merge(trade.getTimeslotIndex(), money, Double::sum);
      positionsMwh.merge(trade.getTimeslotIndex(), trade.getMWh(), Double::sum);
    } else if (message instanceof BalancingTransaction settlement) {
      balancing += settlement.getCharge();
      balancingNow.post(settlement);
      imbalanceMwh = settlement.getKWh() / KWH_PER_MWH;
    } else if (message instanceof BalancingControlEvent control) {
      balancing += control.getPayment();
      balancingNow.post(control);
    } else if (message instanceof CapacityTransaction fee) {
      capacity += fee.getCharge();
    } else if (message instanceof DistributionTransaction fee) {
      distribution += fee.getCharge();
    } else if (message instanceof BankTransaction bank) {
      interest += bank.getAmount();
    } else if (message instanceof TariffStatus status
        && status.getStatus() != TariffStatus.Status.success) {
      refused(Refusals.of(status));
    } else if (message instanceof OrderStatus) {
      refused(Refusals.LATE_ORDER);
    }
  }

  void dropped(String move, String reason) {
    refused("the server dropped " + move + ": " + reason);
  }

  void remark(String text) {
    remarks.add(text);
  }

  /** Asking the broker would create a position, whose id would change all later ones. */
  double positionMwh(int timeslot) {
    return positionsMwh.getOrDefault(timeslot, 0.0);
  }

  /** The server settles only timeslots that it completes, so this is called for no other. */
  void closeTimeslot(
      int timeslot, double population, Csv accounts, Csv subscriptions, Csv imbalances) {
    wholesale += dueOnDelivery.getOrDefault(timeslot, 0.0);
    dueOnDelivery.remove(timeslot);
    balancingNow.write(timeslot, seat, imbalances);
    balancingNow = new Balancing();
    accounts.add(
        timeslot,
        seat,
        broker.getCashBalance(),
        tariff,
        wholesale,
        balancing,
        capacity,
        distribution,
        interest,
        energyMwh,
        loadMwh,
        positionMwh(timeslot),
        imbalanceMwh,
        subscribers,
        subscribers / population);
    loadMwh = 0;
    imbalanceMwh = 0;
    membersBefore.forEach(
        (customer, before) -> {
          int now = members.get(customer);
          if (now != before) {
            String powerType = customer.getPowerType().toString();
            subscriptions.add(timeslot, seat, customer.getName(), powerType, now);
          }
        });
    membersBefore.clear();
  }

  /** As JSON, for bridge/server.py. */
  String standing(int lateSlots) {
    return """
        %s: {"balance": %s, "late_slots": %s, "refusals": [%s], "remarks": [%s], "accounts": {
          "tariff": %s, "wholesale": %s, "balancing": %s, "capacity": %s, "distribution": %s,
          "interest": %s, "energy_mwh": %s}}"""
        .formatted(
            quoted(List.of(broker.getUsername())),
            broker.getCashBalance(),
            lateSlots,
            quoted(refusals.values()),
            quoted(remarks),
            tariff,
            wholesale,
            balancing,
            capacity,
            distribution,
            interest,
            energyMwh);
  }

  private void post(TariffTransaction sale) {
    tariff += sale.getCharge();
    energyMwh -= sale.getKWh() / KWH_PER_MWH;
    loadMwh -= sale.isRegulation() ? 0 : sale.getKWh() / KWH_PER_MWH;
    sales.post(sale);
    peaks.post(sale);
    if (membersGained(sale) != 0) {
      gain(sale.getCustomerInfo(), membersGained(sale));
    }
  }

  static int membersGained(TariffTransaction sale) {
    return switch (sale.getTxType()) {
      case SIGNUP -> sale.getCustomerCount();
      case WITHDRAW -> -sale.getCustomerCount();
      default -> 0;
    };
  }

  private void gain(CustomerInfo customer, int count) {
    membersBefore.putIfAbsent(customer, members.getOrDefault(customer, 0));
    members.merge(customer, count, Integer::sum);
    subscribers += count;
  }

  private void refused(String text) {
    if (refusals.size() < MOST_KINDS) {
      refusals.putIfAbsent(text.replaceAll("\\d", ""), text);
    }
  }

  private static String quoted(Collection<String> texts) {
    return texts.stream()
        .map(text -> '"' + text.replaceAll("[\"\\\\\\p{Cntrl}]", " ") + '"')
        .collect(Collectors.joining(", "));
  }
}
