package org.wavetac.server;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.powertac.common.Broker;
import org.powertac.common.repo.BrokerRepo;
import org.powertac.server.CompetitionSetupService;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.wavetac.shared.Supervisor;

/**
 * Runs the official server, with its own arguments, after swapping in the beans of this package.
 */
public final class ServerMain {
  private ServerMain() {}

  public static void main(String[] args) {
    Supervisor.exitWhenGone();
    Supervisor.failOnUncaughtExceptions();
    long seed = Long.getLong("wavetac.seed");
    boolean lockstep = Boolean.getBoolean("wavetac.lockstep");
    List<String> seats = names("wavetac.seats");
    long openingMillis = Long.getLong("wavetac.openingMillis", 0);
    long patienceMillis = Long.getLong("wavetac.patienceMillis", 0);

    GenericXmlApplicationContext beans = new GenericXmlApplicationContext();
    beans.setValidating(false);
    beans.load("powertac.xml");
    beans.registerBean("randomSeedRepo", SeededRandomRepo.class, () -> new SeededRandomRepo(seed));
    beans.registerBean("messageRouter", Seating.class, () -> new Seating(seats));
    beans.registerBean("jmsManagementService", LoopbackJms.class, () -> new LoopbackJms(lockstep));
    Barrier barrier = new Barrier(seats, patienceMillis, openingMillis);
    if (lockstep) {
      beans.registerBean("timeslotRepo", QuietTimeslotRepo.class);
      beans.registerBean(
          "brokerProxyService",
          LockstepProxy.class,
          () -> new LockstepProxy(beans, barrier, names("wavetac.batchedSeats")));
      beans.registerBean(
          "serverMessageReceiver", BatchReceiver.class, () -> new BatchReceiver(beans));
    }
    if (List.of(args).contains("--config-dump")) {
      beans.registerBean("serverPropertiesService", SettingsSurvey.class, SettingsSurvey::new);
    }
    beans.refresh();

    beans.getBean(CompetitionSetupService.class).processCmdLine(args);
    // This JVM stays up until the supervisor has seen the last messages reach the brokers.
    Supervisor.tell("outcome.json", outcome(beans.getBean(BrokerRepo.class), barrier.lateSlots()));
  }

  private static List<String> names(String property) {
    String names = System.getProperty(property, "");
    return names.isEmpty() ? List.of() : List.of(names.split(","));
  }

  private static String outcome(BrokerRepo brokers, Map<String, Integer> lateSlots) {
    return brokers.findRetailBrokers().stream()
        .map(broker -> standing(broker, lateSlots.getOrDefault(broker.getUsername(), 0)))
        .collect(Collectors.joining(",\n", "{", "}\n"));
  }

  private static String standing(Broker broker, int lateSlots) {
    return "\"%s\": {\"balance\": %s, \"late_slots\": %s}"
        .formatted(broker.getUsername(), broker.getCashBalance(), lateSlots);
  }
}
