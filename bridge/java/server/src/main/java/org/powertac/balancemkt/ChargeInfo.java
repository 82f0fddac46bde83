package org.powertac.balancemkt;

import java.util.ArrayList;
import java.util.List;
import org.powertac.common.Broker;
import org.powertac.common.msg.BalancingOrder;

/**
 * Stands in for a broker's line in the balancing market's settlement, which walks hash sets of
 * them. The original has the JVM's arbitrary hash, so a game with regulation need not repeat. Ours
 * are walked in seat order.
 */
public final class ChargeInfo {
  private final Broker broker;
  private final double netKwh;
  private final List<BalancingOrder> offers = new ArrayList<>();
  private double imbalanceCharge;
  private double regulationCharge;
  private double curtailedKwh;

  public ChargeInfo(Broker broker, double netKwh) {
    this.broker = broker;
    this.netKwh = netKwh;
  }

  @Override
  public int hashCode() {
    return broker.getIdPrefix();
  }

  @Override
  public boolean equals(Object other) {
    return this == other;
  }

  public Broker getBroker() {
    return broker;
  }

  public String getBrokerName() {
    return broker.getUsername();
  }

  public double getNetLoadKWh() {
    return netKwh;
  }

  public double getBalanceCharge() {
    return imbalanceCharge + regulationCharge;
  }

  public double getBalanceChargeP1() {
    return imbalanceCharge;
  }

  void setBalanceChargeP1(double charge) {
    imbalanceCharge = charge;
  }

  public double getBalanceChargeP2() {
    return regulationCharge;
  }

  void setBalanceChargeP2(double charge) {
    regulationCharge = charge;
  }

  /** The server expects null for none. */
  List<BalancingOrder> getBalancingOrders() {
    return offers.isEmpty() ? null : offers;
  }

  public void addBalancingOrder(BalancingOrder offer) {
    offers.add(offer);
  }

  public double getCurtailment() {
    return curtailedKwh;
  }

  public void addCurtailment(double kwh) {
    curtailedKwh += kwh;
  }
}
