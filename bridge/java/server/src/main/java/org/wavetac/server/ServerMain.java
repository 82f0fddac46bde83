package org.wavetac.server;

import java.util.List;
import org.powertac.server.CompetitionSetupService;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.wavetac.shared.StaticState;
import org.wavetac.shared.Supervisor;
import org.wavetac.shared.records.MarketRecorder;

/** Runs the official server after swapping in the beans of this package. */
public final class ServerMain {
  private ServerMain() {}

  public static void main(String[] args) throws InterruptedException {
    Supervisor.exitWhenGone();
    Supervisor.failOnUncaughtExceptions();
    while (true) { // each game has beans of its own, in a JVM that is warm after the first
      List<String> arguments = Supervisor.awaitGame();
      GenericXmlApplicationContext beans = new GenericXmlApplicationContext();
      Supervisor.tell("outcome.json", play(beans, arguments));
      // The beans stay until the supervisor has seen the last messages reach the brokers.
      Supervisor.awaitEnd(
          () -> {
            beans.close();
            StaticState.forget(StaticState.COMMON);
            StaticState.forget(StaticState.CUSTOMERS);
          });
    }
  }

  private static String play(GenericXmlApplicationContext beans, List<String> args) {
    long seed = Long.parseLong(System.getProperty("wavetac.seed"));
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
