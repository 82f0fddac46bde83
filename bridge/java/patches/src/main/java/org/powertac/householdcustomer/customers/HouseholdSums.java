package org.powertac.householdcustomer.customers;

import java.util.Vector;
import java.util.function.Predicate;
import org.powertac.householdcustomer.appliances.Appliance;
import org.powertac.householdcustomer.appliances.NotShiftingAppliance;
import org.powertac.householdcustomer.appliances.WeatherSensitiveAppliance;
import org.powertac.householdcustomer.enumerations.Status;
import org.powertac.householdcustomer.persons.Person;
import org.wavetac.patches.QuarterSums;
import org.wavetac.patches.Replaces;

/** The households' sums over their appliances and members, of which a game has millions. */
public final class HouseholdSums {
  private static final String HOUSEHOLD = "householdcustomer.customers.Household";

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

  @Replaces(in = HOUSEHOLD, fields = "appliances")
  static Vector<Integer> fillDailyWeatherSensitiveLoad(Vector<Appliance> appliances, int day) {
    return sum(appliances, day, each -> each instanceof WeatherSensitiveAppliance);
  }

  @Replaces(in = HOUSEHOLD, fields = "appliances")
  static Vector<Integer> fillDailyBaseLoad(Vector<Appliance> appliances, int day) {
    return sum(appliances, day, each -> each instanceof NotShiftingAppliance);
  }

  @Replaces(in = HOUSEHOLD, fields = "appliances")
  static Vector<Integer> fillDailyControllableLoad(Vector<Appliance> appliances, int day) {
    return sum(appliances, day, each -> !(each instanceof NotShiftingAppliance));
  }

  @Replaces(
      in = HOUSEHOLD,
      fields = {"appliances", "dominantAppliance"})
  static Vector<Integer> fillDailyNonDominantLoad(Vector<Appliance> all, int dominant, int day) {
    return sum(all, day, each -> each != all.get(dominant));
  }

  @Replaces(
      in = HOUSEHOLD,
      fields = {"members", "week"})
  static int tenantsNumber(Vector<Person> members, int week, int weekday, int quarter) {
    int atHome = 0;
    for (Object member : members.toArray()) {
      Status status = ((Person) member).getWeeklyRoutine().get(7 * week + weekday).get(quarter);
      atHome += status == Status.Normal || status == Status.Sick ? 1 : 0;
    }
    return atHome;
  }

  @Replaces(
      in = HOUSEHOLD,
      fields = {"members", "week"})
  static boolean isEmpty(Vector<Person> members, int week, int weekday, int quarter) {
    return tenantsNumber(members, week, weekday, quarter) == 0;
  }

  private static Vector<Integer> sum(Vector<Appliance> all, int day, Predicate<Appliance> counts) {
    QuarterSums sums = new QuarterSums();
    for (Appliance each : all) {
      if (counts.test(each)) {
        sums.add(each.getWeeklyLoadVector().get(day));
      }
    }
    return sums.as(sum -> (int) sum);
  }
}
