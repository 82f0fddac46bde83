package org.wavetac.broker;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import org.powertac.common.Competition;
import org.powertac.common.CustomerInfo;
import org.powertac.common.WeatherReport;
import org.powertac.common.msg.CustomerBootstrapData;
import org.powertac.common.msg.MarketBootstrapData;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.wavetac.broker.Messages.Customer;
import org.wavetac.broker.Messages.GameSetup;

/** Gathers what the server says before the first timeslot: rules, customers and boot data. */
public final class SetupCollector implements Initializable {
  private final Map<String, String> rules = new TreeMap<>();
  private final Map<String, double[]> bootUseMwh = new HashMap<>();
  private final Map<Long, Integer> customerIndex = new HashMap<>();
  private final Table bootWeather = new Table();
  private List<CustomerInfo> customers;
  private Competition competition;
  private double[] bootPrices;
  private double[] bootBoughtMwh;
  private String brokerName;

  SetupCollector() {}

  @Override
  public void initialize(BrokerContext broker) {
    brokerName = broker.getBrokerUsername();
  }

  public void handleMessage(Competition message) {
    customers =
        message.getCustomers().stream().sorted(Comparator.comparing(SetupCollector::key)).toList();
    customers.forEach(customer -> customerIndex.put(customer.getId(), customerIndex.size()));
    competition = message;
    Map.of(
            "minimumOrderQuantity", message.getMinimumOrderQuantity(),
            "latitude", message.getLatitude(),
            "timezoneOffset", message.getTimezoneOffset())
        .forEach((name, value) -> rules.put("common.competition." + name, value.toString()));
  }

  public void handleMessage(Properties published) {
    published.forEach((name, value) -> rules.put(name.toString(), value.toString()));
  }

  public void handleMessage(CustomerBootstrapData use) {
    bootUseMwh.put(
        use.getCustomerName() + " " + use.getPowerType(),
        Arrays.stream(use.getNetUsage()).map(kwh -> -kwh / KWH_PER_MWH).toArray());
  }

  public void handleMessage(MarketBootstrapData market) {
    bootPrices = Arrays.stream(market.getMarketPrice()).map(Math::abs).toArray();
    bootBoughtMwh = market.getMwh();
  }

  public void handleMessage(WeatherReport report) {
    if (report.getTimeslotIndex() < firstTimeslot()) {
      bootWeather.add(SlotCollector.row(report));
    }
  }

  int firstTimeslot() {
    return competition.getBootstrapTimeslotCount() + competition.getBootstrapDiscardedTimeslots();
  }

  int indexOf(CustomerInfo customer) {
    return customerIndex.get(customer.getId());
  }

  double rule(String name, double otherwise) {
    return rules.containsKey(name) ? Double.parseDouble(rules.get(name)) : otherwise;
  }

  String serverVersion() {
    return competition.getPomId();
  }

  GameSetup setup() {
    return new GameSetup(
        brokerName,
        competition.getBrokers(),
        firstTimeslot(),
        competition.getSimulationBaseTime().getMillis() / 1000,
        customers.stream().map(this::describe).toList(),
        bootPrices,
        bootWeather.drain(),
        rules,
        bootBoughtMwh,
        String.valueOf(serverVersion()));
  }

  private Customer describe(CustomerInfo customer) {
    return new Customer(
        customer.getName(),
        customer.getPopulation(),
        customer.getPowerType().toString(),
        bootUseMwh.getOrDefault(key(customer), new double[0]),
        customer.getCustomerClass() == CustomerInfo.CustomerClass.LARGE,
        customer.isMultiContracting(),
        customer.getStorageCapacity() / KWH_PER_MWH,
        Math.abs(customer.getControllableKW()) / KWH_PER_MWH,
        Math.abs(customer.getUpRegulationKW()) / KWH_PER_MWH,
        customer.getDownRegulationKW() / KWH_PER_MWH);
  }

  private static String key(CustomerInfo customer) {
    return customer.getName() + " " + customer.getPowerType();
  }
}
