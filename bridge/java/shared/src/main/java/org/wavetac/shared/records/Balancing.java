package org.wavetac.shared.records;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import org.powertac.common.BalancingTransaction;
import org.powertac.common.msg.BalancingControlEvent;

/** One broker's balancing in one timeslot, in its parts. */
final class Balancing {
  static final String COLUMNS =
      "timeslot,seat,shortfall_mwh,shortfall,surplus_mwh,surplus,regulation_mwh,regulation";

  private double imbalanceMwh;
  private double settlement;
  private double regulationMwh;
  private double regulation;

  void post(BalancingTransaction imbalance) {
    imbalanceMwh += imbalance.getKWh() / KWH_PER_MWH;
    settlement += imbalance.getCharge();
  }

  void post(BalancingControlEvent control) {
    regulationMwh += control.getKwh() / KWH_PER_MWH;
    regulation += control.getPayment();
  }

  void write(int timeslot, int seat, Csv table) {
    if (imbalanceMwh < 0) {
      table.add(timeslot, seat, -imbalanceMwh, settlement, 0, 0, regulationMwh, regulation);
    } else {
      table.add(timeslot, seat, 0, 0, imbalanceMwh, settlement, regulationMwh, regulation);
    }
  }
}
