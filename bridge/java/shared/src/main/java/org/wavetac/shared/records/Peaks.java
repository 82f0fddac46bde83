package org.wavetac.shared.records;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.powertac.common.CapacityTransaction;
import org.powertac.common.TariffTransaction;
import org.powertac.common.enumerations.PowerType;

/** What each kind of one broker's customers drew in each timeslot, to share out a peak's fee. */
final class Peaks {
  static final String COLUMNS = "timeslot,seat,peak_timeslot,threshold_mwh,power_type,load_mwh,fee";

  private final Map<Integer, Map<PowerType, Double>> loadsMwh = new HashMap<>();

  /** With regulation, as the server counts it. */
  void post(TariffTransaction sale) {
    if (sale.getKWh() != 0) {
      loadsMwh
          .computeIfAbsent(sale.getPostedTimeslotIndex(), timeslot -> new LinkedHashMap<>())
          .merge(sale.getCustomerInfo().getPowerType(), -sale.getKWh() / KWH_PER_MWH, Double::sum);
    }
  }

  void assessed(CapacityTransaction fee, int now, int seat, Csv table) {
    if (fee.getKWh() == 0) {
      return;
    }
    int peak = fee.getPeakTimeslot();
    Map<PowerType, Double> loads = loadsMwh.getOrDefault(peak, Map.of());
    double totalMwh = loads.values().stream().mapToDouble(Double::doubleValue).sum();
    double thresholdMwh = fee.getThreshold() / KWH_PER_MWH;
    if (totalMwh == 0) { // after a dropped timeslot the server may name another hour
      table.add(now, seat, peak, thresholdMwh, null, 0, -fee.getCharge());
      return;
    }
    loads.forEach(
        (kind, mwh) -> {
          double share = -fee.getCharge() * mwh / totalMwh;
          table.add(now, seat, peak, thresholdMwh, kind.toString(), mwh, share);
        });
  }
}
