package org.powertac.householdcustomer.customers;

import java.util.Vector;
import org.powertac.householdcustomer.appliances.Appliance;
import org.powertac.householdcustomer.appliances.WeatherSensitiveAppliance;
import org.wavetac.patches.QuarterSums;
import org.wavetac.patches.Replaces;

/** The households' loads that depend on the weather, which are summed anew in every timeslot. */
public final class HouseholdSums {
  private HouseholdSums() {}

  @Replaces(
      in = "householdcustomer.customers.Village",
      fields = {"notShiftingHouses", "smartShiftingHouses"})
  static Vector<Long> fillAggDailyWeatherSensitiveLoad(
      Vector<Household> fixed, Vector<Household> shifting, int day, String kind) {
    QuarterSums sums = new QuarterSums();
    for (Household each : kind.equals("NS") ? fixed : shifting) {
      sums.add(each.weeklyWeatherSensitiveLoad.get(day));
    }
    return sums.as(sum -> sum);
  }

  @Replaces(in = "householdcustomer.customers.Household", fields = "appliances")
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
