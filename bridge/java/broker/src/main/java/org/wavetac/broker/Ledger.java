package org.wavetac.broker;

import java.util.HashMap;
import java.util.Map;
import org.powertac.common.BalancingTransaction;
import org.powertac.common.BankTransaction;
import org.powertac.common.CapacityTransaction;
import org.powertac.common.CashPosition;
import org.powertac.common.DistributionTransaction;
import org.powertac.common.MarketTransaction;
import org.powertac.common.TariffTransaction;
import org.powertac.common.msg.BalancingControlEvent;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.wavetac.broker.Messages.Accounts;
import org.wavetac.shared.Terms;

/** Sorts every movement of cash into six accounts. It is kept here so that it outlives Python. */
public final class Ledger implements Initializable {
  private final Map<Integer, Double> dueOnDelivery = new HashMap<>();
  private double tariff;
  private double wholesale;
  private double balancing;
  private double capacity;
  private double distribution;
  private double interest;
  private double energyMwh;
  private double cash;

  Ledger() {}

  @Override
  public void initialize(BrokerContext broker) {}

  public synchronized void handleMessage(TariffTransaction transaction) {
    tariff += transaction.getCharge();
    energyMwh -= transaction.getKWh() / Terms.KWH_PER_MWH;
  }

  public synchronized void handleMessage(MarketTransaction trade) {
    dueOnDelivery.merge(
        trade.getTimeslotIndex(), trade.getPrice() * Math.abs(trade.getMWh()), Double::sum);
  }

  public synchronized void handleMessage(BalancingTransaction transaction) {
    balancing += transaction.getCharge();
  }

  public synchronized void handleMessage(BalancingControlEvent control) {
    balancing += control.getPayment();
  }

  public synchronized void handleMessage(CapacityTransaction transaction) {
    capacity += transaction.getCharge();
  }

  public synchronized void handleMessage(DistributionTransaction transaction) {
    distribution += transaction.getCharge();
  }

  public synchronized void handleMessage(BankTransaction transaction) {
    interest += transaction.getAmount();
  }

  public synchronized void handleMessage(CashPosition position) {
    cash = position.getBalance();
  }

  /** The server settles only slots that it completes: not dropped ones, nor those past the end. */
  synchronized void settle(int timeslot) {
    wholesale += dueOnDelivery.getOrDefault(timeslot, 0.0);
    dueOnDelivery.remove(timeslot);
  }

  synchronized Accounts accounts() {
    return new Accounts(tariff, wholesale, balancing, capacity, distribution, interest, energyMwh);
  }

  synchronized double cash() {
    return cash;
  }
}
