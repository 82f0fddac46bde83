import java.lang.reflect.*;
import java.util.*;
import java.util.function.Supplier;
import org.joda.time.Instant;
import org.objenesis.ObjenesisStd;

/** Prints what each method that has a stand-in answers to seeded questions. */
public class PatchedMethods {
  static final Random RANDOM = new Random(1);

  public static void main(String[] arguments) throws Exception {
    for (int round = 0; round < 3; round++) {
      capacityTables();
      sums("householdcustomer", "Village", "Household", "Houses", "Stove");
      household();
      sums("officecomplexcustomer", "OfficeComplex", "Office", "Offices", "Lights");
    }
    for (int hour = -200; hour < 200; hour++) {
      Object tariff = make("common.Tariff", Map.of("isWeekly", RANDOM.nextBoolean()));
      show(tariff, "getTimeIndex", new Instant(hour * 3_600_000L * 2003 + RANDOM.nextInt(3) - 1));
    }
  }

  static void capacityTables() throws Exception {
    Map<String, Object> fields = new HashMap<>();
    for (String table : "temperatureMap windSpeedMap windDirectionMap cloudCoverMap benchmarkRates".split(" ")) {
      fields.put(table, List.of("[-3~+1:" + RANDOM.nextDouble(), " 01~4 : " + RANDOM.nextDouble() + "]"));
    }
    fields.put("elasticityMap", List.of("1.5:" + RANDOM.nextDouble(), "2:0.8"));
    fields.put("elasticityRange", 0.7 * RANDOM.nextDouble() + "~1.1");
    fields.put("elasticityRatio", -RANDOM.nextDouble());
    Object structure = make("factoredcustomer.CapacityStructure", fields);
    for (int key = -4; key < 6; key++) {
      for (String getter : "TemperatureFactor WindspeedFactor WindDirectionFactor CloudCoverFactor BenchmarkRate".split(" ")) {
        show(structure, "get" + getter, key);
      }
      show(structure, "getElasticity");
      show(structure, "determineContinuousElasticityFactor", key + RANDOM.nextDouble());
    }
  }

  static void sums(String model, String group, String member, String members, String steady)
      throws Exception {
    Supplier<Object> week = () -> many(3, () -> many(96, () -> RANDOM.nextInt(5000)));
    Supplier<Object> one = () -> {
      Vector<Object> appliances = new Vector<>();
      for (String kind : List.of("AirCondition", steady, "AirCondition")) {
        appliances.add(make(model + ".appliances." + kind, Map.of("weeklyLoadVector", week.get())));
      }
      return make(model + ".customers." + member, Map.of("appliances", appliances, "weeklyWeatherSensitiveLoad", week.get()));
    };
    Object all = make(model + ".customers." + group, Map.of("notShifting" + members, many(3, one), "smartShifting" + members, many(2, one)));
    for (int day = 0; day < 4; day++) {
      show(one.get(), "fillDailyWeatherSensitiveLoad", day);
      show(all, "fillAggDailyWeatherSensitiveLoad", day, "NS");
      show(all, "fillAggDailyWeatherSensitiveLoad", day, "SS");
    }
  }

  static void household() throws Exception {
    Object[] states = Class.forName("org.powertac.householdcustomer.enumerations.Status").getEnumConstants();
    Supplier<Object> routine = () -> many(14, () -> many(96, () -> states[RANDOM.nextInt(states.length)]));
    Vector<Object> appliances = new Vector<>();
    for (String kind : List.of("AirCondition", "Lights", "Stove", "Lights", "Dryer")) {
      Object loads = many(3, () -> many(96, () -> RANDOM.nextInt(5000)));
      appliances.add(make("householdcustomer.appliances." + kind, Map.of("weeklyLoadVector", loads)));
    }
    Object members = many(2, () -> make("householdcustomer.persons.Person", Map.of("weeklyRoutine", routine.get())));
    Object house = make("householdcustomer.customers.Household", Map.of("appliances", appliances,
        "dominantAppliance", RANDOM.nextInt(5), "members", members, "week", RANDOM.nextInt(2)));
    for (int day = 0; day < 8; day++) {
      for (String load : List.of("Base", "Controllable", "NonDominant")) {
        show(house, "fillDaily" + load + "Load", day);
      }
      for (int quarter = 0; quarter <= 96; quarter += 12) {
        show(house, "isEmpty", day, quarter);
        show(house, "tenantsNumber", day, quarter);
      }
    }
  }

  static Vector<Object> many(int count, Supplier<Object> each) {
    return new Vector<>(java.util.stream.Stream.generate(each).limit(count).toList());
  }

  static Object make(String name, Map<String, Object> fields) {
    try {
      Object made = new ObjenesisStd().newInstance(Class.forName("org.powertac." + name));
      for (var entry : fields.entrySet()) {
        Field field = org.springframework.util.ReflectionUtils.findField(made.getClass(), entry.getKey());
        field.setAccessible(true);
        field.set(made, entry.getValue());
      }
      return made;
    } catch (ReflectiveOperationException failure) {
      throw new IllegalStateException(failure);
    }
  }

  static void show(Object target, String name, Object... arguments) throws Exception {
    Method method = Arrays.stream(target.getClass().getDeclaredMethods()).filter(each -> each.getName().equals(name)).findFirst().get();
    method.setAccessible(true);
    Object answer;
    try {
      answer = method.invoke(target, arguments);
    } catch (InvocationTargetException failure) {
      answer = failure.getCause().getClass();
    }
    System.out.println(name + " " + Arrays.deepToString(new Object[] {answer}));
  }
}
