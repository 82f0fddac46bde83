package org.wavetac.server;

import java.util.List;
import org.powertac.server.CompetitionSetupService;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.wavetac.server.records.MarketRecorder;
import org.wavetac.shared.StaticState;
import org.wavetac.shared.Supervisor;

/**
 * Runs the official server after swapping in the beans of this package. The first argument is the
 * seed, and the rest are the server's own.
 */
public final class ServerMain {
  private ServerMain() {}

  public static void main(String[] args) throws InterruptedException {
    Supervisor.exitWhenGone();
    Supervisor.failOnUncaughtExceptions();
    List<String> words = List.of(args);
    while (true) { // each game has beans of its own, in a JVM that is warm after the first
      try (GenericXmlApplicationContext beans = new GenericXmlApplicationContext()) {
        String outcome = play(beans, Long.parseLong(words.get(0)), words.subList(1, words.size()));
        Supervisor.tell("outcome.json", outcome);
        // The beans stay until the supervisor has seen the last messages reach the brokers.
        words = Supervisor.awaitNextGame();
      }
      StaticState.forget(StaticState.COMMON);
      StaticState.forget(StaticState.CUSTOMERS);
    }
  }

  private static String play(GenericXmlApplicationContext beans, long seed, List<String> args) {
    boolean lockstep = Boolean.getBoolean("wavetac.lockstep");
    List<String> seats = names("wavetac.seats");
    long openingMillis = Long.getLong("wavetac.openingMillis", 0);
    long patienceMillis = Long.getLong("wavetac.patienceMillis", 0);

    beans.setValidating(false);
    beans.load("powertac.xml");
    beans.registerBean("randomSeedRepo", SeededRandomRepo.class, () -> new SeededRandomRepo(seed));
    beans.registerBean("messageRouter", Seating.class, () -> new Seating(seats));
    beans.registerBean(
        "jmsManagementService", LoopbackJms.class, () -> new LoopbackJms(beans, lockstep));
    Barrier barrier = new Barrier(seats, patienceMillis, openingMillis);
    MarketRecorder recorder = seats.isEmpty() ? null : new MarketRecorder(beans, seats);
    if (lockstep) {
      beans.registerBean(
          "brokerProxyService",
          LockstepProxy.class,
          () -> new LockstepProxy(beans, barrier, names("wavetac.batchedSeats"), recorder));
      beans.registerBean(
          "serverMessageReceiver",
          BatchReceiver.class,
          () -> new BatchReceiver(beans, barrier, recorder));
    } else {
      beans.registerBean(
          "brokerProxyService", RecordingProxy.class, () -> new RecordingProxy(beans, recorder));
      beans.registerBean(
          "serverMessageReceiver", XmlReceiver.class, () -> new XmlReceiver(beans, recorder));
    }
    if (args.contains("--config-dump")) {
      beans.registerBean("serverPropertiesService", SettingsSurvey.class, SettingsSurvey::new);
    }
    beans.refresh();

    beans.getBean(CompetitionSetupService.class).processCmdLine(args.toArray(String[]::new));
    return recorder == null ? "{}\n" : recorder.close(barrier.lateSlots());
  }

  private static List<String> names(String property) {
    String names = System.getProperty(property, "");
    return names.isEmpty() ? List.of() : List.of(names.split(","));
  }
}
