package org.powertac.officecomplexcustomer.customers;

import java.util.Vector;
import org.powertac.officecomplexcustomer.appliances.Appliance;
import org.powertac.officecomplexcustomer.appliances.WeatherSensitiveAppliance;
import org.wavetac.patches.QuarterSums;
import org.wavetac.patches.Replaces;

/** The offices' loads that depend on the weather, which are summed anew in every timeslot. */
public final class OfficeSums {
  private OfficeSums() {}

  @Replaces(
      in = "officecomplexcustomer.customers.OfficeComplex",
      fields = {"notShiftingOffices", "smartShiftingOffices"})
  static Vector<Long> fillAggDailyWeatherSensitiveLoad(
      Vector<Office> fixed, Vector<Office> shifting, int day, String kind) {
    QuarterSums sums = new QuarterSums();
    for (Office each : kind.equals("NS") ? fixed : shifting) {
      sums.add(each.weeklyWeatherSensitiveLoad.get(day));
    }
    return sums.as(sum -> sum);
  }

  @Replaces(in = "officecomplexcustomer.customers.Office", fields = "appliances")
  static Vector<Integer> fillDailyWeatherSensitiveLoad(Vector<Appliance> appliances, int day) {
    QuarterSums sums = new QuarterSums();
    for (Appliance each : appliances) {
      if (each instanceof WeatherSensitiveAppliance) {
        sums.add(each.getWeeklyLoadVector().get(day));
      }
    }
    return sums.as(sum -> (int) sum);
  }
}
